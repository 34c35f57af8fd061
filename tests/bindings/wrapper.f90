! The Fortran layer's arrays, callbacks and statuses.     wrapper MODEL
module callbacks
  use densfit
  implicit none
contains

  integer(c_int32_t) function parabola(user_data, point, count, value, gradient) bind(C)
    type(c_ptr), value :: user_data
    real(c_double), intent(in) :: point(*)
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: value, gradient(*)
    real(c_double), pointer :: curvature
    call c_f_pointer(user_data, curvature)
    gradient(:count) = curvature*point(:count)
    value = 0.5d0*curvature*sum(point(:count)**2)
    parabola = DENSFIT_CALLBACK_OK
  end function

  integer(c_int32_t) function cancel(user_data, stage, done, total) bind(C)
    type(c_ptr), value :: user_data
    character(kind=c_char), intent(in) :: stage(*)
    integer(c_int64_t), value :: done, total
    cancel = DENSFIT_CALLBACK_STOP
  end function

end module

program wrapper
  use callbacks
  implicit none
  character(*), parameter :: names(4) = ["x0  ", "x1  ", "x2  ", "x3  "]
  real(c_double), parameter :: at(2) = 0.8d0
  real(c_double), target :: curvature = 4
  real(c_double) :: gradient(4), nll
  real(c_double), allocatable :: events(:, :), covariance(:, :)
  type(densfit_options) :: options, section
  type(densfit_model) :: model
  type(densfit_table) :: table
  type(densfit_likelihood) :: likelihood, nothing, term
  type(densfit_result) :: found
  character(4096) :: path
  integer :: status

  call get_command_argument(1, path)
  model = densfit_load("missing.safetensors", status)
  if (status /= DENSFIT_IO_ERROR .or. index(densfit_error(), "missing") == 0) error stop 1
  model = densfit_load(path)
  events = model%sample(at, 60)
  table = densfit_table(names, events(:, ::2))
  if (table%rows() /= 30 .or. table%name(4) /= "x3") error stop 2
  if (any(abs(table%values(names(2:3)) - events(2:3, ::2)) > 0)) error stop 3

  call options%set("model", model)
  call options%set("data", table)
  call options%set("threads", -1, status)
  if (status /= DENSFIT_BAD_INPUT) error stop 4
  likelihood = densfit_likelihood(options)
  call options%free()
  gradient = 7
  nll = likelihood%nll(at, gradient(::2))
  if (abs(nll + sum(model%log_density(at, events(:, ::2)))) > 1d-3) error stop 5
  if (abs(nll - likelihood%nll(at)) > 0 .or. any((abs(gradient - 7) > 0) .neqv. &
      [.true., .false., .true., .false.])) error stop 6

  call options%set("over", "c_x")
  call options%set("toys", 20)
  call options%progress(cancel)
  found = likelihood%neyman(options, status)
  if (status /= DENSFIT_CANCELLED) error stop 7
  call options%free()

  call section%set("name", "a")
  call section%set("range", [-5d0, 9d0])
  call options%add("parameter", section)
  term = nothing%with_term(["a"], parabola, options, c_loc(curvature))
  found = term%fit()
  covariance = found%matrix("covariance")
  if (.not. found%valid() .or. abs(covariance(1, 1) - 0.25d0) > 0.003d0) error stop 8
  if (found%key("parameters", 1) /= "a" .or. index(found%json(), '"nll"') == 0) error stop 9
  found = term%calculate("fit")
  if (abs(found%number("covariance.0.0") - covariance(1, 1)) > 0) error stop 10
  found = model%calculate("info")
  if (found%length("observables") /= 4) error stop 11
  call options%free()
  call options%set("model", model)
  found = densfit_calculation("info", options)
  if (found%length("parameters") /= 2) error stop 12
  if (index(densfit_describe("reweight"), "rate (flag)") == 0) error stop 13
  model = model%linear(status)
  if (status /= DENSFIT_BAD_INPUT .or. index(densfit_error(), "quadratic") == 0) error stop 14
end program
