! A negative log likelihood with its data, and the calculations on it.
module densfit_likelihoods
  use densfit_calls
  use densfit_raw
  use densfit_results
  use densfit_settings
  use densfit_tables
  implicit none
  private
  public :: densfit_likelihood

  type, extends(densfit_handle) :: densfit_likelihood
  contains
    procedure :: size => parameter_count, nll, with_term, toy, events, save => save_folder, free
    procedure :: calculate, info, fit, scan => profile_scan, contour, impacts, neyman, limit
    procedure :: coverage, posterior, goodness
  end type

  interface densfit_likelihood
    module procedure new_likelihood
  end interface

contains

  type(densfit_likelihood) function new_likelihood(options, status) result(likelihood)
    type(densfit_options), intent(in) :: options
    integer, intent(out), optional :: status
    call checked(densfit_likelihood_new(options%handle, likelihood%handle), status)
  end function

  ! This likelihood plus a term of your own. One that was never built stands for zero.
  type(densfit_likelihood) function with_term(self, names, callback, options, user_data, &
                                              thread_safe, status)
    class(densfit_likelihood), intent(in) :: self
    character(*), intent(in) :: names(:)
    procedure(densfit_function_callback) :: callback
    type(densfit_options), intent(in), optional :: options
    type(c_ptr), intent(in), optional :: user_data
    logical, intent(in), optional :: thread_safe
    integer, intent(out), optional :: status
    type(c_names), target :: list
    call list%fill(names)
    call checked(densfit_likelihood_with_term(self%handle, list%pointers, list%count, &
      c_funloc(callback), or_null(user_data), c_flag(thread_safe), address(options), &
      with_term%handle), status)
  end function

  type(densfit_likelihood) function toy(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in) :: options
    integer, intent(out), optional :: status
    call checked(densfit_likelihood_toy(self%handle, options%handle, toy%handle), status)
  end function

  integer function parameter_count(self)
    class(densfit_likelihood), intent(in) :: self
    integer(c_size_t) :: count
    call checked(densfit_likelihood_size(self%handle, count))
    parameter_count = int(count)
  end function

  ! -ln L, or +infinity where it is not defined.
  real(c_double) function nll(self, point, gradient, status)
    class(densfit_likelihood), intent(in) :: self
    real(c_double), intent(in), contiguous :: point(:)
    real(c_double), intent(out), optional :: gradient(:)
    integer, intent(out), optional :: status
    if (present(gradient)) then
      if (size(gradient) /= size(point)) error stop "densfit: `gradient` and `point` differ in size"
    end if
    call checked(densfit_likelihood_nll(self%handle, point, size(point, kind=c_size_t), nll, &
                                        gradient), status)
  end function

  type(densfit_table) function events(self, channel, status)
    class(densfit_likelihood), intent(in) :: self
    character(*), intent(in) :: channel
    integer, intent(out), optional :: status
    call checked(densfit_likelihood_events(self%handle, c_text(channel), events%handle), status)
  end function

  subroutine save_folder(self, path, status)
    class(densfit_likelihood), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call checked(densfit_likelihood_save(self%handle, c_text(path)), status)
  end subroutine

  ! Any calculation on a likelihood. densfit_describe(name) gives its options, and those below.
  type(densfit_result) function calculate(self, name, options, status)
    class(densfit_likelihood), intent(in) :: self
    character(*), intent(in) :: name
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    call checked(densfit_calculate(c_text(name), self%handle, c_null_ptr, address(options), &
                                   calculate%handle), status)
  end function

  type(densfit_result) function info(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    info = calculated(densfit_likelihood_info, self, options, status)
  end function

  type(densfit_result) function fit(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    fit = calculated(densfit_fit, self, options, status)
  end function

  type(densfit_result) function profile_scan(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    profile_scan = calculated(densfit_scan, self, options, status)
  end function

  type(densfit_result) function contour(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    contour = calculated(densfit_contour, self, options, status)
  end function

  type(densfit_result) function impacts(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    impacts = calculated(densfit_impacts, self, options, status)
  end function

  type(densfit_result) function neyman(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    neyman = calculated(densfit_neyman, self, options, status)
  end function

  type(densfit_result) function limit(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    limit = calculated(densfit_limit, self, options, status)
  end function

  type(densfit_result) function coverage(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    coverage = calculated(densfit_coverage, self, options, status)
  end function

  type(densfit_result) function posterior(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    posterior = calculated(densfit_posterior, self, options, status)
  end function

  type(densfit_result) function goodness(self, options, status)
    class(densfit_likelihood), intent(in) :: self
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    goodness = calculated(densfit_goodness, self, options, status)
  end function

  subroutine free(self)
    class(densfit_likelihood), intent(inout) :: self
    call densfit_likelihood_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module densfit_likelihoods
