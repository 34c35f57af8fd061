! Text and status codes on their way to and from C.
module densfit_calls
  use densfit_raw
  implicit none
  private
  public :: c_names, c_text, checked, densfit_error, densfit_release, fortran_text, require_version

  ! A list of names as C takes it. A variable of this type needs the `target` attribute.
  type :: c_names
    character(kind=c_char), allocatable :: letters(:, :)
    type(c_ptr), allocatable :: pointers(:)
    integer(c_size_t) :: count = 0
  contains
    procedure :: fill
  end type

  interface
    function strlen(text) bind(C)
      import
      type(c_ptr), value :: text
      integer(c_size_t) :: strlen
    end function
  end interface

contains

  subroutine fill(self, names)
    class(c_names), intent(out), target :: self
    character(*), intent(in) :: names(:)
    integer :: i
    self%count = size(names)
    allocate (self%letters(len(names) + 1, size(names)), self%pointers(size(names)))
    do i = 1, size(names)
      self%letters(:len_trim(names(i)) + 1, i) = transfer(c_text(names(i)), [c_null_char])
      self%pointers(i) = c_loc(self%letters(1, i))
    end do
  end subroutine

  pure function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text
    c_text = trim(text)//c_null_char
  end function

  function fortran_text(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [strlen(address)])
    allocate (character(size(letters)) :: text)
    if (size(letters) > 0) text(:) = transfer(letters, text)
  end function

  ! Why this thread's last failed call failed.
  function densfit_error() result(text)
    character(:), allocatable :: text
    text = fortran_text(densfit_last_error())
  end function

  ! The library's release, such as "0.1.0".
  function densfit_release() result(text)
    character(:), allocatable :: text
    text = fortran_text(densfit_version())
  end function

  ! As with `iostat`, a failure stops the program unless the caller takes the status.
  subroutine checked(code, status)
    integer(c_int32_t), intent(in) :: code
    integer, intent(out), optional :: status
    character(:), allocatable :: message
    if (present(status)) then
      status = code
    else if (code /= DENSFIT_OK) then
      message = "densfit: "//densfit_error()
      error stop message
    end if
  end subroutine

  subroutine require_version()
    if (densfit_abi_version() /= DENSFIT_HEADER_ABI_VERSION) &
      error stop "densfit: the library does not match this module"
  end subroutine

end module densfit_calls
