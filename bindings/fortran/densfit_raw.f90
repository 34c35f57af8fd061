! Generated from include/densfit.h by scripts/generate_bindings.py. Do not edit.
module densfit_raw
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: DENSFIT_HEADER_ABI_VERSION = 1
  integer(c_int32_t), parameter :: DENSFIT_OK = 0
  integer(c_int32_t), parameter :: DENSFIT_BAD_INPUT = 1
  integer(c_int32_t), parameter :: DENSFIT_IO_ERROR = 2
  integer(c_int32_t), parameter :: DENSFIT_NO_RESULT = 3
  integer(c_int32_t), parameter :: DENSFIT_CANCELLED = 4
  integer(c_int32_t), parameter :: DENSFIT_INTERNAL_ERROR = 5
  integer(c_int32_t), parameter :: DENSFIT_CALLBACK_OK = 0
  integer(c_int32_t), parameter :: DENSFIT_CALLBACK_INVALID = 1
  integer(c_int32_t), parameter :: DENSFIT_CALLBACK_STOP = 2

  abstract interface
    function densfit_progress_callback(user_data, stage, done, total) bind(C)
      import
      type(c_ptr), value :: user_data
      character(kind=c_char), intent(in) :: stage(*)
      integer(c_int64_t), value :: done
      integer(c_int64_t), value :: total
      integer(c_int32_t) :: densfit_progress_callback
    end function
  end interface

  abstract interface
    function densfit_function_callback(user_data, point, count, value, &
        gradient) bind(C)
      import
      type(c_ptr), value :: user_data
      real(c_double), intent(in) :: point(*)
      integer(c_size_t), value :: count
      real(c_double), intent(out) :: value
      real(c_double), intent(out) :: gradient(*)
      integer(c_int32_t) :: densfit_function_callback
    end function
  end interface

  abstract interface
    function densfit_simulator_callback(user_data, point, count, seed, &
        events, rows, columns) bind(C)
      import
      type(c_ptr), value :: user_data
      real(c_double), intent(in) :: point(*)
      integer(c_size_t), value :: count
      integer(c_int64_t), value :: seed
      real(c_double), intent(out) :: events(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      integer(c_int32_t) :: densfit_simulator_callback
    end function
  end interface

  interface
    function densfit_abi_version() bind(C)
      import
      integer(c_int32_t) :: densfit_abi_version
    end function
  end interface

  interface
    function densfit_version() bind(C)
      import
      type(c_ptr) :: densfit_version
    end function
  end interface

  interface
    function densfit_last_error() bind(C)
      import
      type(c_ptr) :: densfit_last_error
    end function
  end interface

  interface
    function densfit_options_new(options) bind(C)
      import
      type(c_ptr), intent(out) :: options
      integer(c_int32_t) :: densfit_options_new
    end function
  end interface

  interface
    subroutine densfit_options_free(options) bind(C)
      import
      type(c_ptr), value :: options
    end subroutine
  end interface

  interface
    function densfit_options_set_text(options, name, text) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      character(kind=c_char), intent(in) :: text(*)
      integer(c_int32_t) :: densfit_options_set_text
    end function
  end interface

  interface
    function densfit_options_set_number(options, name, value) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
      integer(c_int32_t) :: densfit_options_set_number
    end function
  end interface

  interface
    function densfit_options_set_numbers(options, name, values, count) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_size_t), value :: count
      integer(c_int32_t) :: densfit_options_set_numbers
    end function
  end interface

  interface
    function densfit_options_set_table(options, name, table) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: table
      integer(c_int32_t) :: densfit_options_set_table
    end function
  end interface

  interface
    function densfit_options_set_model(options, name, model) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: model
      integer(c_int32_t) :: densfit_options_set_model
    end function
  end interface

  interface
    function densfit_options_add_section(options, name, section) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: section
      integer(c_int32_t) :: densfit_options_add_section
    end function
  end interface

  interface
    function densfit_options_set_progress(options, callback, user_data) bind(C)
      import
      type(c_ptr), value :: options
      type(c_funptr), value :: callback
      type(c_ptr), value :: user_data
      integer(c_int32_t) :: densfit_options_set_progress
    end function
  end interface

  interface
    function densfit_options_add_prior(options, names, count, callback, &
        user_data, thread_safe) bind(C)
      import
      type(c_ptr), value :: options
      type(c_ptr), intent(in) :: names(*)
      integer(c_size_t), value :: count
      type(c_funptr), value :: callback
      type(c_ptr), value :: user_data
      integer(c_int32_t), value :: thread_safe
      integer(c_int32_t) :: densfit_options_add_prior
    end function
  end interface

  interface
    function densfit_options_set_simulator(options, label, names, count, &
        callback, user_data, thread_safe) bind(C)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: label(*)
      type(c_ptr), intent(in) :: names(*)
      integer(c_size_t), value :: count
      type(c_funptr), value :: callback
      type(c_ptr), value :: user_data
      integer(c_int32_t), value :: thread_safe
      integer(c_int32_t) :: densfit_options_set_simulator
    end function
  end interface

  interface
    function densfit_table_new(names, values, rows, columns, &
        table) bind(C)
      import
      type(c_ptr), intent(in) :: names(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      type(c_ptr), intent(out) :: table
      integer(c_int32_t) :: densfit_table_new
    end function
  end interface

  interface
    function densfit_table_read(path, names, count, table) bind(C)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(in) :: names(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: table
      integer(c_int32_t) :: densfit_table_read
    end function
  end interface

  interface
    function densfit_table_from_toy_model(options, table) bind(C)
      import
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: table
      integer(c_int32_t) :: densfit_table_from_toy_model
    end function
  end interface

  interface
    subroutine densfit_table_free(table) bind(C)
      import
      type(c_ptr), value :: table
    end subroutine
  end interface

  interface
    function densfit_table_write(table, path) bind(C)
      import
      type(c_ptr), value :: table
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: densfit_table_write
    end function
  end interface

  interface
    function densfit_table_size(table, rows, columns) bind(C)
      import
      type(c_ptr), value :: table
      integer(c_size_t), intent(out) :: rows
      integer(c_size_t), intent(out) :: columns
      integer(c_int32_t) :: densfit_table_size
    end function
  end interface

  interface
    function densfit_table_name(table, column, name) bind(C)
      import
      type(c_ptr), value :: table
      integer(c_size_t), value :: column
      type(c_ptr), intent(out) :: name
      integer(c_int32_t) :: densfit_table_name
    end function
  end interface

  interface
    function densfit_table_values(table, names, values, rows, &
        columns) bind(C)
      import
      type(c_ptr), value :: table
      type(c_ptr), intent(in) :: names(*)
      real(c_double), intent(out), optional :: values(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      integer(c_int32_t) :: densfit_table_values
    end function
  end interface

  interface
    function densfit_model_train(options, model) bind(C)
      import
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: model
      integer(c_int32_t) :: densfit_model_train
    end function
  end interface

  interface
    function densfit_model_load(path, model) bind(C)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: model
      integer(c_int32_t) :: densfit_model_load
    end function
  end interface

  interface
    function densfit_model_linear(model, linear) bind(C)
      import
      type(c_ptr), value :: model
      type(c_ptr), intent(out) :: linear
      integer(c_int32_t) :: densfit_model_linear
    end function
  end interface

  interface
    subroutine densfit_model_free(model) bind(C)
      import
      type(c_ptr), value :: model
    end subroutine
  end interface

  interface
    function densfit_model_save(model, path) bind(C)
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: densfit_model_save
    end function
  end interface

  interface
    function densfit_model_size(model, observables, parameters) bind(C)
      import
      type(c_ptr), value :: model
      integer(c_size_t), intent(out) :: observables
      integer(c_size_t), intent(out) :: parameters
      integer(c_int32_t) :: densfit_model_size
    end function
  end interface

  interface
    function densfit_model_log_density(model, point, count, events, &
        rows, columns, options, log_densities) bind(C)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in), optional :: point(*)
      integer(c_size_t), value :: count
      real(c_double), intent(in), optional :: events(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      type(c_ptr), value :: options
      real(c_double), intent(out), optional :: log_densities(*)
      integer(c_int32_t) :: densfit_model_log_density
    end function
  end interface

  interface
    function densfit_model_sample(model, point, count, options, &
        events, rows, columns) bind(C)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in), optional :: point(*)
      integer(c_size_t), value :: count
      type(c_ptr), value :: options
      real(c_double), intent(out), optional :: events(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      integer(c_int32_t) :: densfit_model_sample
    end function
  end interface

  interface
    function densfit_model_rate(model, point, count, rate) bind(C)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in), optional :: point(*)
      integer(c_size_t), value :: count
      real(c_double), intent(out) :: rate
      integer(c_int32_t) :: densfit_model_rate
    end function
  end interface

  interface
    function densfit_model_probability(model, point, count, lower, &
        upper, probability) bind(C)
      import
      type(c_ptr), value :: model
      real(c_double), intent(in), optional :: point(*)
      integer(c_size_t), value :: count
      real(c_double), value :: lower
      real(c_double), value :: upper
      real(c_double), intent(out) :: probability
      integer(c_int32_t) :: densfit_model_probability
    end function
  end interface

  interface
    function densfit_likelihood_new(options, likelihood) bind(C)
      import
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: likelihood
      integer(c_int32_t) :: densfit_likelihood_new
    end function
  end interface

  interface
    function densfit_likelihood_with_term(base, names, count, callback, &
        user_data, thread_safe, options, likelihood) bind(C)
      import
      type(c_ptr), value :: base
      type(c_ptr), intent(in) :: names(*)
      integer(c_size_t), value :: count
      type(c_funptr), value :: callback
      type(c_ptr), value :: user_data
      integer(c_int32_t), value :: thread_safe
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: likelihood
      integer(c_int32_t) :: densfit_likelihood_with_term
    end function
  end interface

  interface
    function densfit_likelihood_toy(likelihood, options, toy) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: toy
      integer(c_int32_t) :: densfit_likelihood_toy
    end function
  end interface

  interface
    subroutine densfit_likelihood_free(likelihood) bind(C)
      import
      type(c_ptr), value :: likelihood
    end subroutine
  end interface

  interface
    function densfit_likelihood_size(likelihood, count) bind(C)
      import
      type(c_ptr), value :: likelihood
      integer(c_size_t), intent(out) :: count
      integer(c_int32_t) :: densfit_likelihood_size
    end function
  end interface

  interface
    function densfit_likelihood_info(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_likelihood_info
    end function
  end interface

  interface
    function densfit_likelihood_nll(likelihood, point, count, nll, &
        gradient) bind(C)
      import
      type(c_ptr), value :: likelihood
      real(c_double), intent(in), optional :: point(*)
      integer(c_size_t), value :: count
      real(c_double), intent(out) :: nll
      real(c_double), intent(out), optional :: gradient(*)
      integer(c_int32_t) :: densfit_likelihood_nll
    end function
  end interface

  interface
    function densfit_likelihood_events(likelihood, channel, table) bind(C)
      import
      type(c_ptr), value :: likelihood
      character(kind=c_char), intent(in) :: channel(*)
      type(c_ptr), intent(out) :: table
      integer(c_int32_t) :: densfit_likelihood_events
    end function
  end interface

  interface
    function densfit_likelihood_save(likelihood, path) bind(C)
      import
      type(c_ptr), value :: likelihood
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: densfit_likelihood_save
    end function
  end interface

  interface
    function densfit_calculate(name, likelihood, model, options, &
        result) bind(C)
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: model
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_calculate
    end function
  end interface

  interface
    function densfit_help(name, result) bind(C)
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_help
    end function
  end interface

  interface
    function densfit_fit(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_fit
    end function
  end interface

  interface
    function densfit_scan(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_scan
    end function
  end interface

  interface
    function densfit_contour(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_contour
    end function
  end interface

  interface
    function densfit_impacts(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_impacts
    end function
  end interface

  interface
    function densfit_posterior(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_posterior
    end function
  end interface

  interface
    function densfit_neyman(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_neyman
    end function
  end interface

  interface
    function densfit_limit(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_limit
    end function
  end interface

  interface
    function densfit_coverage(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_coverage
    end function
  end interface

  interface
    function densfit_goodness(likelihood, options, result) bind(C)
      import
      type(c_ptr), value :: likelihood
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_goodness
    end function
  end interface

  interface
    function densfit_model_info(model, options, result) bind(C)
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_model_info
    end function
  end interface

  interface
    function densfit_ratio(model, options, result) bind(C)
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_ratio
    end function
  end interface

  interface
    function densfit_classify(model, options, result) bind(C)
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_classify
    end function
  end interface

  interface
    function densfit_reweight(model, options, result) bind(C)
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_reweight
    end function
  end interface

  interface
    function densfit_validate(model, options, result) bind(C)
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_validate
    end function
  end interface

  interface
    function densfit_interpolation(options, result) bind(C)
      import
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_interpolation
    end function
  end interface

  interface
    function densfit_merge(paths, count, options, result) bind(C)
      import
      type(c_ptr), intent(in) :: paths(*)
      integer(c_size_t), value :: count
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: result
      integer(c_int32_t) :: densfit_merge
    end function
  end interface

  interface
    subroutine densfit_result_free(result) bind(C)
      import
      type(c_ptr), value :: result
    end subroutine
  end interface

  interface
    function densfit_result_json(result, text) bind(C)
      import
      type(c_ptr), value :: result
      type(c_ptr), intent(out) :: text
      integer(c_int32_t) :: densfit_result_json
    end function
  end interface

  interface
    function densfit_result_summary(result, text) bind(C)
      import
      type(c_ptr), value :: result
      type(c_ptr), intent(out) :: text
      integer(c_int32_t) :: densfit_result_summary
    end function
  end interface

  interface
    function densfit_result_length(result, path, length) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: path(*)
      integer(c_size_t), intent(out) :: length
      integer(c_int32_t) :: densfit_result_length
    end function
  end interface

  interface
    function densfit_result_number(result, path, value) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: path(*)
      real(c_double), intent(out) :: value
      integer(c_int32_t) :: densfit_result_number
    end function
  end interface

  interface
    function densfit_result_numbers(result, path, values, capacity, &
        count) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: path(*)
      real(c_double), intent(out), optional :: values(*)
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(out) :: count
      integer(c_int32_t) :: densfit_result_numbers
    end function
  end interface

  interface
    function densfit_result_text(result, path, text) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: text
      integer(c_int32_t) :: densfit_result_text
    end function
  end interface

  interface
    function densfit_result_key(result, path, index, text) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: path(*)
      integer(c_size_t), value :: index
      type(c_ptr), intent(out) :: text
      integer(c_int32_t) :: densfit_result_key
    end function
  end interface

  interface
    function densfit_result_table(result, name, table) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: table
      integer(c_int32_t) :: densfit_result_table
    end function
  end interface

  interface
    function densfit_result_save(result, name, path) bind(C)
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: name(*)
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: densfit_result_save
    end function
  end interface
end module densfit_raw
