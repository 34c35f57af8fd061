! Options by name, and what the other handles have in common.
module densfit_settings
  use densfit_calls
  use densfit_raw
  implicit none
  private
  public :: address, c_flag, densfit_handle, densfit_options, or_null

  ! Assigning a handle copies no contents: free each one once.
  type, abstract :: densfit_handle
    type(c_ptr) :: handle = c_null_ptr
  end type

  ! A table and a model extend these, so that options can take them.
  type, abstract, extends(densfit_handle), public :: table_handle
  end type
  type, abstract, extends(densfit_handle), public :: model_handle
  end type

  ! Empty until something is set, and again after `free`.
  type, extends(densfit_handle) :: densfit_options
  contains
    procedure, private :: set_text, set_real, set_reals, set_integer, set_long, set_flag
    procedure, private :: set_table, set_model
    generic :: set => set_text, set_real, set_reals, set_integer, set_long, set_flag, &
      set_table, set_model
    procedure :: add, progress, prior, simulator, free
  end type

contains

  ! Absent options are a null pointer.
  type(c_ptr) function address(options)
    type(densfit_options), intent(in), optional :: options
    address = c_null_ptr
    if (present(options)) address = options%handle
  end function

  subroutine prepare(self)
    class(densfit_options), intent(inout) :: self
    call require_version()
    if (.not. c_associated(self%handle)) call checked(densfit_options_new(self%handle))
  end subroutine

  type(c_ptr) function or_null(user_data)
    type(c_ptr), intent(in), optional :: user_data
    or_null = c_null_ptr
    if (present(user_data)) or_null = user_data
  end function

  integer(c_int32_t) function c_flag(flag)
    logical, intent(in), optional :: flag
    c_flag = 0
    if (present(flag)) c_flag = merge(1, 0, flag)
  end function

  subroutine set_text(self, name, text, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name, text
    integer, intent(out), optional :: status
    call prepare(self)
    call checked(densfit_options_set_text(self%handle, c_text(name), c_text(text)), status)
  end subroutine

  subroutine set_real(self, name, value, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: status
    call prepare(self)
    call checked(densfit_options_set_number(self%handle, c_text(name), value), status)
  end subroutine

  subroutine set_reals(self, name, values, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: status
    call prepare(self)
    call checked(densfit_options_set_numbers(self%handle, c_text(name), values, &
                                             size(values, kind=c_size_t)), status)
  end subroutine

  subroutine set_integer(self, name, value, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    integer(c_int32_t), intent(in) :: value
    integer, intent(out), optional :: status
    call self%set(name, int(value, c_int64_t), status)
  end subroutine

  ! As text, which keeps every digit of a seed.
  subroutine set_long(self, name, value, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: value
    integer, intent(out), optional :: status
    character(20) :: text
    write (text, "(i0)") value
    call self%set(name, text, status)
  end subroutine

  subroutine set_flag(self, name, value, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    logical, intent(in) :: value
    integer, intent(out), optional :: status
    call self%set(name, merge("true ", "false", value), status)
  end subroutine

  subroutine set_table(self, name, table, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    class(table_handle), intent(in) :: table
    integer, intent(out), optional :: status
    call prepare(self)
    call checked(densfit_options_set_table(self%handle, c_text(name), table%handle), status)
  end subroutine

  subroutine set_model(self, name, model, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    class(model_handle), intent(in) :: model
    integer, intent(out), optional :: status
    call prepare(self)
    call checked(densfit_options_set_model(self%handle, c_text(name), model%handle), status)
  end subroutine

  ! Adds a copy of `section`, as `[[name]]` does in a training file or an analysis file.
  subroutine add(self, name, section, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: name
    type(densfit_options), intent(in) :: section
    integer, intent(out), optional :: status
    call prepare(self)
    call checked(densfit_options_add_section(self%handle, c_text(name), section%handle), status)
  end subroutine

  subroutine progress(self, callback, user_data)
    class(densfit_options), intent(inout) :: self
    procedure(densfit_progress_callback) :: callback
    type(c_ptr), intent(in), optional :: user_data
    call prepare(self)
    call checked(densfit_options_set_progress(self%handle, c_funloc(callback), or_null(user_data)))
  end subroutine

  ! Adds a prior of your own. The callback gives the logarithm of its density.
  subroutine prior(self, names, callback, user_data, thread_safe, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: names(:)
    procedure(densfit_function_callback) :: callback
    type(c_ptr), intent(in), optional :: user_data
    logical, intent(in), optional :: thread_safe
    integer, intent(out), optional :: status
    type(c_names), target :: list
    call prepare(self)
    call list%fill(names)
    call checked(densfit_options_add_prior(self%handle, list%pointers, list%count, &
      c_funloc(callback), or_null(user_data), c_flag(thread_safe)), status)
  end subroutine

  ! Makes your simulator, whose events have these columns, the source of toys.
  subroutine simulator(self, label, columns, callback, user_data, thread_safe, status)
    class(densfit_options), intent(inout) :: self
    character(*), intent(in) :: label, columns(:)
    procedure(densfit_simulator_callback) :: callback
    type(c_ptr), intent(in), optional :: user_data
    logical, intent(in), optional :: thread_safe
    integer, intent(out), optional :: status
    type(c_names), target :: list
    call prepare(self)
    call list%fill(columns)
    call checked(densfit_options_set_simulator(self%handle, c_text(label), list%pointers, &
      list%count, c_funloc(callback), or_null(user_data), c_flag(thread_safe)), status)
  end subroutine

  subroutine free(self)
    class(densfit_options), intent(inout) :: self
    call densfit_options_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

end module densfit_settings
