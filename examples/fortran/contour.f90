! A contour and a coverage study. After `densfit demo`:
!     contour densfit-demo/model.safetensors densfit-demo/observed.csv
program contour
  use, intrinsic :: iso_fortran_env, only: error_unit
  use densfit
  implicit none
  type(densfit_options) :: options
  type(densfit_likelihood) :: likelihood
  type(densfit_result) :: found
  character(4096) :: model, events

  if (command_argument_count() /= 2) error stop "usage: contour MODEL DATA"
  call get_command_argument(1, model)
  call get_command_argument(2, events)
  call options%set("model", model)
  call options%set("data", events)
  likelihood = densfit_likelihood(options)
  call options%free()

  call options%set("over", "c_x,c_y")
  call options%set("cl", 0.95d0)
  found = likelihood%contour(options)
  call options%free()
  call show([character(32) :: "fit.parameters.*.value", "fit.covariance", "regions.0.rings.0"])
  call found%free()

  call options%set("at", "c_x=0.8,c_y=0.8")
  call options%set("toys", 100)
  call options%set("seed", 1)
  found = likelihood%coverage(options)
  call options%free()
  call show([character(32) :: "wilks.*.coverage", "bias"])
  call found%free()
  call likelihood%free()

contains

  subroutine show(paths)
    character(*), intent(in) :: paths(:)
    character(32) :: path
    integer :: i
    do i = 0, found%length("warnings") - 1
      write (path, "('warnings.', i0)") i
      write (error_unit, "(2a)") "warning: ", found%text(path)
    end do
    do i = 1, size(paths)
      print "(a, ':', *(1x, g0))", trim(paths(i)), found%numbers(paths(i))
    end do
  end subroutine

end program
