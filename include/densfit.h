/**
 * densfit: likelihood inference from simulated events. densfit_help() lists every option.
 *
 * Status.    A function that returns int32_t gives DENSFIT_OK, or a code whose cause
 *            densfit_last_error() tells. A fit that did not converge is a result, not an error:
 *            read its `valid` and `warnings`.
 * Handles.   The caller owns every handle that a function makes, and frees it with the matching
 *            function. After a failure the handle is NULL, and freeing NULL is fine. The library
 *            copies or shares what it is given, so handles may be freed in any order.
 * Pointers.  None may be NULL, except `options`, an array of length 0, and where it says so.
 * Text.      UTF-8, ended by a zero byte. Text from a handle lives as long as the handle.
 * Arrays.    Flat doubles in the caller's memory. One event is contiguous.
 * Threads.   Threads may share any handle, except options while they are being set. With the
 *            option `threads` at 1, no thread is started. No result depends on it.
 * Callbacks. They return DENSFIT_CALLBACK_OK, _INVALID or _STOP; any other value fails the call.
 *            They must not throw or jump out. Unless one is declared thread-safe, the whole
 *            calculation runs on the caller's thread.
 *
 * The library prints nothing and installs no signal handler.
 */

#ifndef DENSFIT_H
#define DENSFIT_H

/* Generated from src/ffi. To renew: DENSFIT_RENEW_HEADER=1 cargo test --release --test c_interface */

#include <stddef.h>
#include <stdint.h>

/**
 * The version of this interface, and of the shared library's name. Additions leave it alone.
 */
#define DENSFIT_ABI_VERSION 1

/**
 * The call succeeded.
 */
#define DENSFIT_OK 0

/**
 * An argument, an option, a file's contents or a callback's answer is wrong.
 */
#define DENSFIT_BAD_INPUT 1

/**
 * A file could not be read or written.
 */
#define DENSFIT_IO_ERROR 2

/**
 * The input was fine, but the calculation has no result.
 */
#define DENSFIT_NO_RESULT 3

/**
 * A callback asked to stop.
 */
#define DENSFIT_CANCELLED 4

/**
 * A fault in densfit itself.
 */
#define DENSFIT_INTERNAL_ERROR 5

/**
 * A callback's answer: go on.
 */
#define DENSFIT_CALLBACK_OK 0

/**
 * A term's or a prior's answer: the point is not allowed, so step back from it.
 */
#define DENSFIT_CALLBACK_INVALID 1

/**
 * A callback's answer: end the calculation with DENSFIT_CANCELLED.
 */
#define DENSFIT_CALLBACK_STOP 2

/**
 * A negative log likelihood, with its data. It never changes. A point holds its parameters,
 * fixed ones too, in the order that densfit_likelihood_info() gives.
 */
typedef struct densfit_likelihood densfit_likelihood;

/**
 * A learned density p(x | theta). It never changes. A point holds its parameters, and an event
 * its observables, in the order that densfit_model_info() gives.
 */
typedef struct densfit_model densfit_model;

/**
 * Options by name, for any function that takes them. That function refuses those it has no use
 * for, except `threads`, `seed` and the progress callback.
 */
typedef struct densfit_options densfit_options;

/**
 * What a calculation found, with the fields of the command's JSON. It never changes.
 *
 * A path joins names and positions with dots, as in "parameters.mass.value" or
 * "regions.0.rings.0". Positions count from 0, and `*` stands for every entry.
 */
typedef struct densfit_result densfit_result;

/**
 * Events as named columns. It never changes.
 */
typedef struct densfit_table densfit_table;

/**
 * Is told that `done` of `total` units of a stage are finished. `stage` lives for this call.
 */
typedef int32_t (*densfit_progress_callback)(void *user_data,
                                             const char *stage,
                                             uint64_t done,
                                             uint64_t total);

/**
 * Writes a function's `value` at the `count` values in `point`, and its `count` derivatives.
 */
typedef int32_t (*densfit_function_callback)(void *user_data,
                                             const double *point,
                                             size_t count,
                                             double *value,
                                             double *gradient);

/**
 * Writes `rows` unweighted events of `columns` values each. `point` holds all `count` parameters
 * of the likelihood, in its order. The events must depend on `point` and `seed` alone.
 */
typedef int32_t (*densfit_simulator_callback)(void *user_data,
                                              const double *point,
                                              size_t count,
                                              uint64_t seed,
                                              double *events,
                                              size_t rows,
                                              size_t columns);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's DENSFIT_ABI_VERSION, which must equal the header's.
 */
int32_t densfit_abi_version(void);

/**
 * The release, such as "0.1.0". The text is static.
 */
const char *densfit_version(void);

/**
 * Why this thread's last failed call failed. Never NULL; valid until the thread's next failure.
 */
const char *densfit_last_error(void);

/**
 * Makes empty options.
 */
int32_t densfit_options_new(struct densfit_options **options);

/**
 * Frees options.
 */
void densfit_options_free(struct densfit_options *options);

/**
 * Sets an option as the command spells it: "cl" to "0.68,0.95", "over" to "a=0:1:21", "data" to
 * a file. Points, axes, names and priors add to what was set before; the others replace it.
 * An unknown name or a bad value is refused at once, and changes nothing. See densfit_help().
 */
int32_t densfit_options_set_text(struct densfit_options *options,
                                 const char *name,
                                 const char *text);

/**
 * Sets an option to a number; 1 and 0 are true and false. "fix.a" is the entry `a` of "fix".
 */
int32_t densfit_options_set_number(struct densfit_options *options, const char *name, double value);

/**
 * Sets an option to a list of numbers. "over.a" takes the low end, the high end and the nodes.
 */
int32_t densfit_options_set_numbers(struct densfit_options *options,
                                    const char *name,
                                    const double *values,
                                    size_t count);

/**
 * Sets an option such as "data" or "simulation" to events in memory.
 */
int32_t densfit_options_set_table(struct densfit_options *options,
                                  const char *name,
                                  const struct densfit_table *table);

/**
 * Sets an option such as "model" to a model in memory.
 */
int32_t densfit_options_set_model(struct densfit_options *options,
                                  const char *name,
                                  const struct densfit_model *model);

/**
 * Adds a copy of `section`, as `[[name]]` does in a training file or an analysis file.
 */
int32_t densfit_options_add_section(struct densfit_options *options,
                                    const char *name,
                                    const struct densfit_options *section);

/**
 * Sets the progress callback, or removes it with NULL. It always runs on the caller's thread.
 */
int32_t densfit_options_set_progress(struct densfit_options *options,
                                     densfit_progress_callback callback,
                                     void *user_data);

/**
 * Adds a prior of your own on the named parameters. The callback gives the logarithm of its
 * density, up to a constant.
 */
int32_t densfit_options_add_prior(struct densfit_options *options,
                                  const char *const *names,
                                  size_t count,
                                  densfit_function_callback callback,
                                  void *user_data,
                                  int32_t thread_safe);

/**
 * Makes your simulator the source of toys. `names` are the columns of the events that it
 * writes. Stored toys are only merged or resumed under the same `label`.
 */
int32_t densfit_options_set_simulator(struct densfit_options *options,
                                      const char *label,
                                      const char *const *names,
                                      size_t count,
                                      densfit_simulator_callback callback,
                                      void *user_data,
                                      int32_t thread_safe);

/**
 * Makes a table from a copy of `rows` events, each of `columns` values with these `names`.
 */
int32_t densfit_table_new(const char *const *names,
                          const double *values,
                          size_t rows,
                          size_t columns,
                          struct densfit_table **table);

/**
 * Reads the `count` named columns of a text, Parquet or NumPy file; with 0, every numeric one.
 */
int32_t densfit_table_read(const char *path,
                           const char *const *names,
                           size_t count,
                           struct densfit_table **table);

/**
 * Simulates the exact toy model. Options: `events` at each point, `at` or `grid`, and `seed`.
 */
int32_t densfit_table_from_toy_model(const struct densfit_options *options,
                                     struct densfit_table **table);

/**
 * Frees a table.
 */
void densfit_table_free(struct densfit_table *table);

/**
 * Writes a table in the format that the extension of `path` names.
 */
int32_t densfit_table_write(const struct densfit_table *table, const char *path);

/**
 * The numbers of events and of columns.
 */
int32_t densfit_table_size(const struct densfit_table *table, size_t *rows, size_t *columns);

/**
 * The name of a column, counted from 0. The table owns the text.
 */
int32_t densfit_table_name(const struct densfit_table *table, size_t column, const char **name);

/**
 * Copies the `columns` named columns into `values`, event by event. `rows` must be the table's.
 */
int32_t densfit_table_values(const struct densfit_table *table,
                             const char *const *names,
                             double *values,
                             size_t rows,
                             size_t columns);

/**
 * Trains a model. The options are a training `file`, its text as `toml`, or the sections
 * `observable`, `parameter` and `sample`, whose `data` may be a table. They can be mixed.
 */
int32_t densfit_model_train(const struct densfit_options *options, struct densfit_model **model);

/**
 * Reads a model file.
 */
int32_t densfit_model_load(const char *path, struct densfit_model **model);

/**
 * Makes a copy of a quadratic model without its squared and mixed terms, in shape and rate.
 */
int32_t densfit_model_linear(const struct densfit_model *model, struct densfit_model **linear);

/**
 * Frees a model.
 */
void densfit_model_free(struct densfit_model *model);

/**
 * Writes a model file.
 */
int32_t densfit_model_save(const struct densfit_model *model, const char *path);

/**
 * The numbers of observables and of parameters.
 */
int32_t densfit_model_size(const struct densfit_model *model,
                           size_t *observables,
                           size_t *parameters);

/**
 * Writes the log density of each of `rows` events, in the data's own units. An event outside
 * the observables' ranges is an error.
 */
int32_t densfit_model_log_density(const struct densfit_model *model,
                                  const double *point,
                                  size_t count,
                                  const double *events,
                                  size_t rows,
                                  size_t columns,
                                  const struct densfit_options *options,
                                  double *log_densities);

/**
 * Draws `rows` events into `events`. The option `seed` is 0 unless it is set.
 */
int32_t densfit_model_sample(const struct densfit_model *model,
                             const double *point,
                             size_t count,
                             const struct densfit_options *options,
                             double *events,
                             size_t rows,
                             size_t columns);

/**
 * The expected number of events at a point, for a model that has learned it.
 */
int32_t densfit_model_rate(const struct densfit_model *model,
                           const double *point,
                           size_t count,
                           double *rate);

/**
 * The exact probability of `lower <= x <= upper`, for a model of one observable.
 */
int32_t densfit_model_probability(const struct densfit_model *model,
                                  const double *point,
                                  size_t count,
                                  double lower,
                                  double upper,
                                  double *probability);

/**
 * Builds a likelihood from the options `model` and `data`, from an analysis `file`, or from the
 * sections `parameter`, `constraint` and `channel`. With `asimov` its data are those expected.
 * Its `threads` hold for densfit_likelihood_nll(), and for calculations that set none.
 */
int32_t densfit_likelihood_new(const struct densfit_options *options,
                               struct densfit_likelihood **likelihood);

/**
 * Makes the likelihood whose nll is that of `base` plus a term of your own in the named
 * parameters. `base` may be NULL. New parameters come from `parameter` sections of the options,
 * and follow those of `base`. `user_data` must outlive the new likelihood. Toys and Asimov
 * datasets are refused unless the option `constant` says that the term holds no data.
 */
int32_t densfit_likelihood_with_term(const struct densfit_likelihood *base,
                                     const char *const *names,
                                     size_t count,
                                     densfit_function_callback callback,
                                     void *user_data,
                                     int32_t thread_safe,
                                     const struct densfit_options *options,
                                     struct densfit_likelihood **likelihood);

/**
 * Makes the same likelihood on a toy dataset, drawn with the options `at` and `seed`.
 */
int32_t densfit_likelihood_toy(const struct densfit_likelihood *likelihood,
                               const struct densfit_options *options,
                               struct densfit_likelihood **toy);

/**
 * Frees a likelihood.
 */
void densfit_likelihood_free(struct densfit_likelihood *likelihood);

/**
 * The number of parameters, fixed ones included.
 */
int32_t densfit_likelihood_size(const struct densfit_likelihood *likelihood, size_t *count);

/**
 * Describes a likelihood: "parameters.NAME" has `start`, `lower`, `upper`, `step` and `fixed`.
 * Its `warnings` are those at the option `at`; read them after a fit of your own.
 */
int32_t densfit_likelihood_info(const struct densfit_likelihood *likelihood,
                                const struct densfit_options *options,
                                struct densfit_result **result);

/**
 * Writes -ln L at `point`, and its `count` derivatives unless `gradient` is NULL. Where the
 * likelihood is not defined, the status is DENSFIT_OK and `nll` is +infinity.
 *
 * It uses one thread unless the likelihood was built with `threads`. On one thread it allocates
 * nothing after that thread's first call.
 */
int32_t densfit_likelihood_nll(const struct densfit_likelihood *likelihood,
                               const double *point,
                               size_t count,
                               double *nll,
                               double *gradient);

/**
 * Makes a table of a channel's events. The one channel of `model` and `data` is "data".
 */
int32_t densfit_likelihood_events(const struct densfit_likelihood *likelihood,
                                  const char *channel,
                                  struct densfit_table **table);

/**
 * Writes `analysis.toml`, the models and the data into a new folder, for the command to read.
 */
int32_t densfit_likelihood_save(const struct densfit_likelihood *likelihood, const char *path);

/**
 * Runs the calculation that the command calls `name`. It works on the `likelihood` or on the
 * `model`, and the other is NULL. With both NULL, it reads what its options name, as the command.
 */
int32_t densfit_calculate(const char *name,
                          const struct densfit_likelihood *likelihood,
                          const struct densfit_model *model,
                          const struct densfit_options *options,
                          struct densfit_result **result);

/**
 * Describes the options of a calculation, or of building a "likelihood"; "" lists every
 * calculation. The summary is text to read, and "options.NAME" has `kind`, `default` and `help`.
 */
int32_t densfit_help(const char *name, struct densfit_result **result);

/**
 * Finds the best fit, with errors and profile intervals.
 */
int32_t densfit_fit(const struct densfit_likelihood *likelihood,
                    const struct densfit_options *options,
                    struct densfit_result **result);

/**
 * Evaluates the profile likelihood on a grid.
 */
int32_t densfit_scan(const struct densfit_likelihood *likelihood,
                     const struct densfit_options *options,
                     struct densfit_result **result);

/**
 * Finds the regions of two parameters by Wilks' theorem.
 */
int32_t densfit_contour(const struct densfit_likelihood *likelihood,
                        const struct densfit_options *options,
                        struct densfit_result **result);

/**
 * Ranks the other parameters by how far they move one.
 */
int32_t densfit_impacts(const struct densfit_likelihood *likelihood,
                        const struct densfit_options *options,
                        struct densfit_result **result);

/**
 * Draws from the Bayesian posterior.
 */
int32_t densfit_posterior(const struct densfit_likelihood *likelihood,
                          const struct densfit_options *options,
                          struct densfit_result **result);

/**
 * Finds Feldman-Cousins regions. With `shard` it does a part only, for densfit_merge().
 */
int32_t densfit_neyman(const struct densfit_likelihood *likelihood,
                       const struct densfit_options *options,
                       struct densfit_result **result);

/**
 * Finds a CLs upper limit and the significance of an excess.
 */
int32_t densfit_limit(const struct densfit_likelihood *likelihood,
                      const struct densfit_options *options,
                      struct densfit_result **result);

/**
 * Measures how often regions hold the true point. A likelihood with `events` needs no data.
 */
int32_t densfit_coverage(const struct densfit_likelihood *likelihood,
                         const struct densfit_options *options,
                         struct densfit_result **result);

/**
 * Tests how well the best fit describes each observable.
 */
int32_t densfit_goodness(const struct densfit_likelihood *likelihood,
                         const struct densfit_options *options,
                         struct densfit_result **result);

/**
 * Describes a model, as in "observables.0.name". With the option `at`, and perhaps `data`, its
 * `warnings` say where these lie outside what the model was trained on.
 */
int32_t densfit_model_info(const struct densfit_model *model,
                           const struct densfit_options *options,
                           struct densfit_result **result);

/**
 * Shows how each observable's histogram changes with the parameters.
 */
int32_t densfit_ratio(const struct densfit_model *model,
                      const struct densfit_options *options,
                      struct densfit_result **result);

/**
 * Tells two points apart. With `data`, the field `log_ratios` has one value for each event.
 */
int32_t densfit_classify(const struct densfit_model *model,
                         const struct densfit_options *options,
                         struct densfit_result **result);

/**
 * Finds the `weights` that move events to another point: in shape, and with `rate` in number.
 */
int32_t densfit_reweight(const struct densfit_model *model,
                         const struct densfit_options *options,
                         struct densfit_result **result);

/**
 * Judges a model on a `simulation` that it was not trained on; read the field `passed`.
 */
int32_t densfit_validate(const struct densfit_model *model,
                         const struct densfit_options *options,
                         struct densfit_result **result);

/**
 * Trains without one inner parameter value, and measures the bias there.
 */
int32_t densfit_interpolation(const struct densfit_options *options,
                              struct densfit_result **result);

/**
 * Gives the result of a whole run from its shards' files, or from patterns that match them.
 */
int32_t densfit_merge(const char *const *paths,
                      size_t count,
                      const struct densfit_options *options,
                      struct densfit_result **result);

/**
 * Frees a result.
 */
void densfit_result_free(struct densfit_result *result);

/**
 * The result as one JSON object, where a number that is not finite is null. The result owns it.
 */
int32_t densfit_result_json(const struct densfit_result *result, const char **text);

/**
 * The result as the command prints it, without the `warnings`. The result owns the text.
 */
int32_t densfit_result_summary(const struct densfit_result *result, const char **text);

/**
 * The number of entries in the list or the object at a path.
 */
int32_t densfit_result_length(const struct densfit_result *result,
                              const char *path,
                              size_t *length);

/**
 * The number at a path. True and false are 1 and 0, and an absent value is NaN.
 */
int32_t densfit_result_number(const struct densfit_result *result, const char *path, double *value);

/**
 * Copies every number at or below a path, in order, and writes their `count`. A matrix goes row
 * by row, and a ring as x, y, x, y. With `values` NULL it only counts; too small a `capacity`
 * is an error.
 */
int32_t densfit_result_numbers(const struct densfit_result *result,
                               const char *path,
                               double *values,
                               size_t capacity,
                               size_t *count);

/**
 * The text at a path, such as "warnings.0". The result owns it.
 */
int32_t densfit_result_text(const struct densfit_result *result,
                            const char *path,
                            const char **text);

/**
 * The name of an entry of the object at a path, such as "parameters". The result owns it.
 */
int32_t densfit_result_key(const struct densfit_result *result,
                           const char *path,
                           size_t index,
                           const char **text);

/**
 * Makes a table of a posterior's "draws" or "predictive" events, or of the "events" of a
 * calculation that gives each event a value.
 */
int32_t densfit_result_table(const struct densfit_result *result,
                             const char *name,
                             struct densfit_table **table);

/**
 * Writes a file: the "plot" as SVG or PNG, a posterior's "trace" or "draws", a ratio scan's
 * "double_ratio", or a validation's "report" as HTML or "model" with its dataset size.
 */
int32_t densfit_result_save(const struct densfit_result *result,
                            const char *name,
                            const char *path);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DENSFIT_H */
