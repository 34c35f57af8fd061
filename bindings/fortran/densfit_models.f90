! A learned density. In an array, events(:, i) is one event.
module densfit_models
  use densfit_calls
  use densfit_raw
  use densfit_results
  use densfit_settings
  implicit none
  private
  public :: densfit_check_interpolation, densfit_load, densfit_model, densfit_train

  type, extends(model_handle) :: densfit_model
  contains
    procedure :: log_density, sample, rate, probability, linear, save => save_model, free
    procedure :: calculate, info, ratio, classify, reweight, validate
  end type

contains

  type(densfit_model) function densfit_load(path, status) result(model)
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call require_version()
    call checked(densfit_model_load(c_text(path), model%handle), status)
  end function

  type(densfit_model) function densfit_train(options, status) result(model)
    type(densfit_options), intent(in) :: options
    integer, intent(out), optional :: status
    call checked(densfit_model_train(options%handle, model%handle), status)
  end function

  type(densfit_result) function densfit_check_interpolation(options, status) result(found)
    type(densfit_options), intent(in) :: options
    integer, intent(out), optional :: status
    call checked(densfit_interpolation(options%handle, found%handle), status)
  end function

  subroutine save_model(self, path, status)
    class(densfit_model), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call checked(densfit_model_save(self%handle, c_text(path)), status)
  end subroutine

  ! A quadratic model without its squared and mixed terms.
  type(densfit_model) function linear(self, status)
    class(densfit_model), intent(in) :: self
    integer, intent(out), optional :: status
    call checked(densfit_model_linear(self%handle, linear%handle), status)
  end function

  function log_density(self, point, events, options, status) result(logs)
    class(densfit_model), intent(in) :: self
    real(c_double), intent(in) :: point(:), events(:, :)
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    real(c_double), allocatable :: logs(:)
    allocate (logs(size(events, 2)))
    call checked(densfit_model_log_density(self%handle, point, size(point, kind=c_size_t), events, &
      size(events, 2, c_size_t), size(events, 1, c_size_t), address(options), logs), status)
  end function

  function sample(self, point, count, options, status) result(events)
    class(densfit_model), intent(in) :: self
    real(c_double), intent(in) :: point(:)
    integer, intent(in) :: count
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    real(c_double), allocatable :: events(:, :)
    integer(c_size_t) :: observables, parameters
    call checked(densfit_model_size(self%handle, observables, parameters))
    allocate (events(observables, count))
    call checked(densfit_model_sample(self%handle, point, size(point, kind=c_size_t), &
      address(options), events, size(events, 2, c_size_t), observables), status)
  end function

  real(c_double) function rate(self, point, status)
    class(densfit_model), intent(in) :: self
    real(c_double), intent(in) :: point(:)
    integer, intent(out), optional :: status
    call checked(densfit_model_rate(self%handle, point, size(point, kind=c_size_t), rate), status)
  end function

  real(c_double) function probability(self, point, lower, upper, status)
    class(densfit_model), intent(in) :: self
    real(c_double), intent(in) :: point(:), lower, upper
    integer, intent(out), optional :: status
    call checked(densfit_model_probability(self%handle, point, size(point, kind=c_size_t), &
                                           lower, upper, probability), status)
  end function

  ! Any calculation on a model. densfit_describe(name) gives its options, and those below.
  type(densfit_result) function calculate(self, name, options, status)
    class(densfit_model), intent(in) :: self
    character(*), intent(in) :: name
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    call checked(densfit_calculate(c_text(name), c_null_ptr, self%handle, address(options), &
                                   calculate%handle), status)
  end function

  type(densfit_result) function info(self, options, status)
    class(densfit_model), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    info = calculated(densfit_model_info, self, options, status)
  end function

  type(densfit_result) function ratio(self, options, status)
    class(densfit_model), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    ratio = calculated(densfit_ratio, self, options, status)
  end function

  type(densfit_result) function classify(self, options, status)
    class(densfit_model), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    classify = calculated(densfit_classify, self, options, status)
  end function

  type(densfit_result) function reweight(self, options, status)
    class(densfit_model), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    reweight = calculated(densfit_reweight, self, options, status)
  end function

  type(densfit_result) function validate(self, options, status)
    class(densfit_model), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    validate = calculated(densfit_validate, self, options, status)
  end function

  subroutine free(self)
    class(densfit_model), intent(inout) :: self
    call densfit_model_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module densfit_models
