! Events as named columns. In an array, events(:, i) is one event.
module densfit_tables
  use densfit_calls
  use densfit_raw
  use densfit_settings
  implicit none
  private
  public :: densfit_read_table, densfit_table, densfit_toy_events

  type, extends(table_handle) :: densfit_table
  contains
    procedure :: rows, columns, name, values, write => write_table, free
  end type

  interface densfit_table
    module procedure new_table
  end interface

contains

  type(densfit_table) function new_table(names, events, status) result(table)
    character(*), intent(in) :: names(:)
    real(c_double), intent(in) :: events(:, :)
    integer, intent(out), optional :: status
    type(c_names), target :: list
    call require_version()
    if (size(names) /= size(events, 1)) &
      error stop "densfit: the first dimension of `events` must be the number of names"
    call list%fill(names)
    call checked(densfit_table_new(list%pointers, events, size(events, 2, c_size_t), list%count, &
                                   table%handle), status)
  end function

  type(densfit_table) function densfit_read_table(path, names, status) result(table)
    character(*), intent(in) :: path
    character(*), intent(in), optional :: names(:)
    integer, intent(out), optional :: status
    type(c_names), target :: list
    call require_version()
    call list%fill([character ::])
    if (present(names)) call list%fill(names)
    call checked(densfit_table_read(c_text(path), list%pointers, list%count, table%handle), status)
  end function

  type(densfit_table) function densfit_toy_events(options, status) result(table)
    type(densfit_options), intent(in) :: options
    integer, intent(out), optional :: status
    call checked(densfit_table_from_toy_model(options%handle, table%handle), status)
  end function

  integer function rows(self)
    class(densfit_table), intent(in) :: self
    integer(c_size_t) :: sizes(2)
    call checked(densfit_table_size(self%handle, sizes(1), sizes(2)))
    rows = int(sizes(1))
  end function

  integer function columns(self)
    class(densfit_table), intent(in) :: self
    integer(c_size_t) :: sizes(2)
    call checked(densfit_table_size(self%handle, sizes(1), sizes(2)))
    columns = int(sizes(2))
  end function

  ! Columns count from 1.
  function name(self, column)
    class(densfit_table), intent(in) :: self
    integer, intent(in) :: column
    character(:), allocatable :: name
    type(c_ptr) :: text
    call checked(densfit_table_name(self%handle, int(column - 1, c_size_t), text))
    name = fortran_text(text)
  end function

  function values(self, names, status)
    class(densfit_table), intent(in) :: self
    character(*), intent(in) :: names(:)
    integer, intent(out), optional :: status
    real(c_double), allocatable :: values(:, :)
    type(c_names), target :: list
    call list%fill(names)
    allocate (values(size(names), self%rows()))
    call checked(densfit_table_values(self%handle, list%pointers, values, &
                                      size(values, 2, c_size_t), list%count), status)
  end function

  subroutine write_table(self, path, status)
    class(densfit_table), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call checked(densfit_table_write(self%handle, c_text(path)), status)
  end subroutine

  subroutine free(self)
    class(densfit_table), intent(inout) :: self
    call densfit_table_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module densfit_tables
