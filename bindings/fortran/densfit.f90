! densfit for Fortran 2018: `use densfit`. See docs/fortran.md.
module densfit
  use densfit_calls, only: densfit_error, densfit_release
  use densfit_likelihoods
  use densfit_models
  use densfit_raw
  use densfit_results, only: densfit_calculation, densfit_describe, densfit_merge_shards, &
                             densfit_result
  use densfit_settings, only: densfit_options
  use densfit_tables
  implicit none
end module densfit
