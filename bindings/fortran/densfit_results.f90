! What a calculation found. Positions inside a path count from 0, as in the command's JSON.
module densfit_results
  use densfit_calls
  use densfit_raw
  use densfit_settings
  use densfit_tables
  implicit none
  private
  public :: calculated, densfit_calculation, densfit_describe, densfit_merge_shards, densfit_result

  type, extends(densfit_handle) :: densfit_result
  contains
    procedure :: json, summary, valid, length, number, numbers, matrix, text, key, table
    procedure :: save => save_file, free
  end type

contains

  ! Runs any of the functions that take a handle and options.
  type(densfit_result) function calculated(calculation, source, options, status) result(found)
    procedure(densfit_fit) :: calculation
    class(densfit_handle), intent(in) :: source
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    call checked(calculation(source%handle, address(options), found%handle), status)
  end function

  ! Any calculation by name, on the `model` and `data` or the `file` among its options.
  type(densfit_result) function densfit_calculation(name, options, status) result(found)
    character(*), intent(in) :: name
    type(densfit_options), intent(in) :: options
    integer, intent(out), optional :: status
    call checked(densfit_calculate(c_text(name), c_null_ptr, c_null_ptr, options%handle, &
                                   found%handle), status)
  end function

  ! The options of a calculation, or of a "likelihood". With "", every calculation.
  function densfit_describe(name) result(page)
    character(*), intent(in) :: name
    character(:), allocatable :: page
    type(densfit_result) :: found
    call checked(densfit_help(c_text(name), found%handle))
    page = found%summary()
    call found%free()
  end function

  type(densfit_result) function densfit_merge_shards(paths, options, status) result(found)
    character(*), intent(in) :: paths(:)
    type(densfit_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    type(c_names), target :: list
    call require_version()
    call list%fill(paths)
    call checked(densfit_merge(list%pointers, list%count, address(options), found%handle), status)
  end function

  function json(self)
    class(densfit_result), intent(in) :: self
    character(:), allocatable :: json
    type(c_ptr) :: found
    call checked(densfit_result_json(self%handle, found))
    json = fortran_text(found)
  end function

  function summary(self)
    class(densfit_result), intent(in) :: self
    character(:), allocatable :: summary
    type(c_ptr) :: found
    call checked(densfit_result_summary(self%handle, found))
    summary = fortran_text(found)
  end function

  logical function valid(self)
    class(densfit_result), intent(in) :: self
    valid = self%number("valid") > 0
  end function

  integer function length(self, path, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    integer(c_size_t) :: found
    integer(c_int32_t) :: code
    code = densfit_result_length(self%handle, c_text(path), found)
    call checked(code, status)
    length = 0
    if (code == DENSFIT_OK) length = int(found)
  end function

  real(c_double) function number(self, path, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call checked(densfit_result_number(self%handle, c_text(path), number), status)
  end function

  ! Every number at or below a path.
  function numbers(self, path, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    real(c_double), allocatable :: numbers(:)
    integer(c_size_t) :: count
    if (densfit_result_numbers(self%handle, c_text(path), capacity=0_c_size_t, count=count) &
        /= DENSFIT_OK) count = 0
    allocate (numbers(count))
    call checked(densfit_result_numbers(self%handle, c_text(path), numbers, &
                                        size(numbers, kind=c_size_t), count), status)
  end function

  ! A list of equal lists, one in each column: a covariance, or a ring of shape (2, n).
  function matrix(self, path, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    real(c_double), allocatable :: matrix(:, :), flat(:)
    character(11) :: position
    integer :: count, i
    allocate (matrix(0, 0))
    count = self%length(path, status)
    if (count == 0) return
    flat = self%numbers(path, status)
    if (size(flat) == 0) return
    do i = 0, count - 1
      write (position, "(i0)") i
      if (count*size(self%numbers(trim(path)//"."//position)) /= size(flat)) &
        error stop "densfit: the lists at this path differ in length"
    end do
    matrix = reshape(flat, [size(flat)/count, count])
  end function

  function text(self, path, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    character(:), allocatable :: text
    type(c_ptr) :: found
    integer(c_int32_t) :: code
    code = densfit_result_text(self%handle, c_text(path), found)
    call checked(code, status)
    text = ""
    if (code == DENSFIT_OK) text = fortran_text(found)
  end function

  ! The name of an object's entry. `position` counts from 1.
  function key(self, path, position)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(in) :: position
    character(:), allocatable :: key
    type(c_ptr) :: found
    call checked(densfit_result_key(self%handle, c_text(path), int(position - 1, c_size_t), found))
    key = fortran_text(found)
  end function

  type(densfit_table) function table(self, name, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: status
    call checked(densfit_result_table(self%handle, c_text(name), table%handle), status)
  end function

  subroutine save_file(self, name, path, status)
    class(densfit_result), intent(in) :: self
    character(*), intent(in) :: name, path
    integer, intent(out), optional :: status
    call checked(densfit_result_save(self%handle, c_text(name), c_text(path)), status)
  end subroutine

  subroutine free(self)
    class(densfit_result), intent(inout) :: self
    call densfit_result_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module densfit_results
