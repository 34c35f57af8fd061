/* Terms, priors, simulators and progress: their numbers, their failures and their thread. */
#include <pthread.h>

#include "check.h"

static const char *const MEAN[] = {"mean"}, *const A[] = {"a"};
static pthread_t caller;

/* A parabola with its vertex at `centre`, not defined above `wall`. */
typedef struct {
    double centre, curvature, wall;
    int32_t answer;
} parabola;

static int32_t evaluate(void *data, const double *point, size_t count, double *value,
                        double *gradient) {
    const parabola *own = data;
    CHECK(count == 1 && pthread_equal(pthread_self(), caller));
    if (point[0] > own->wall) return DENSFIT_CALLBACK_INVALID;
    gradient[0] = own->curvature * (point[0] - own->centre);
    *value = 0.5 * gradient[0] * (point[0] - own->centre);
    return own->answer;
}

static int32_t simulate(void *data, const double *point, size_t count, uint64_t seed,
                        double *events, size_t rows, size_t columns) {
    const parabola *own = data;
    CHECK(count == 1 && columns == 1 && pthread_equal(pthread_self(), caller));
    draw_normal(point[0] + own->centre, seed, events, rows);
    return own->answer;
}

static int32_t progress(void *data, const char *stage, uint64_t done, uint64_t total) {
    CHECK(stage[0] && done <= total && pthread_equal(pthread_self(), caller));
    return *(const int32_t *)data;
}

static densfit_likelihood *with_term(const densfit_likelihood *base, const char *const *names,
                                     parabola *term, densfit_options *options) {
    densfit_likelihood *sum;
    OK(densfit_likelihood_with_term(base, names, 1, evaluate, term, 0, options, &sum));
    densfit_options_free(options);
    return sum;
}

static void term_alone(void) {
    parabola term = {0.5, 4, 3, DENSFIT_CALLBACK_OK};
    densfit_options *options = options_of("");
    densfit_likelihood *alone;
    densfit_result *result;
    add(options, "parameter", options_of("name:a start:0"));
    alone = with_term(NULL, A, &term, options);
    result = run(densfit_scan, alone, options_of("over:a=0:4:5 threads:2"));
    NEAR(number(result, "fit.parameters.a.value"), 0.5, 0.01);
    NEAR(number(result, "fit.parameters.a.error"), 0.5, 0.01);
    CHECK(number(result, "q.4") == INFINITY);
    densfit_result_free(result);

    term.answer = 7;
    REFUSED(status_of(densfit_fit, alone, NULL), "code 7");
    term.answer = DENSFIT_CALLBACK_STOP;
    FAILS(status_of(densfit_fit, alone, NULL), DENSFIT_CANCELLED, "cancelled");
    term.answer = DENSFIT_CALLBACK_OK;
    term.centre = NAN;
    REFUSED(status_of(densfit_fit, alone, NULL), "NaN");
    densfit_likelihood_free(alone);
}

/* A term as strong as the data halves the variance. */
static void term_and_data(const densfit_likelihood *shape) {
    parabola term = {0, EVENTS, INFINITY, DENSFIT_CALLBACK_OK};
    densfit_likelihood *sum = with_term(shape, MEAN, &term, NULL);
    densfit_result *result = run(densfit_fit, sum, NULL);
    NEAR(number(result, "parameters.mean.error"), 1 / sqrt(2 * EVENTS), 0.005);
    REFUSED(status_of(densfit_coverage, sum, options_of("at:mean=0 toys:20")), "constant");
    densfit_result_free(result);
    densfit_likelihood_free(sum);
    sum = with_term(shape, MEAN, &term, options_of("constant:true"));
    OK(status_of(densfit_coverage, sum, options_of("at:mean=0 toys:20")));
    densfit_likelihood_free(sum);
}

/* With weighted data, a term must give the errors of the constraint that it imitates. */
static void term_and_weights(void) {
    const char *const names[] = {"x", "w"};
    parabola term = {0, 400, INFINITY, DENSFIT_CALLBACK_OK};
    double events[2 * EVENTS];
    densfit_options *options = options_of("threads:1 weight:w model:" MODEL_FILE);
    densfit_likelihood *weighted, *sum, *constrained;
    densfit_result *own, *built_in;
    densfit_table *table;
    draw_normal(0.2, 9, events, 2 * EVENTS);
    for (int i = 0; i < EVENTS; i++) events[2 * i + 1] = 1 + i % 5;
    OK(densfit_table_new(names, events, EVENTS, 2, &table));
    OK(densfit_options_set_table(options, "data", table));
    OK(densfit_likelihood_new(options, &weighted));
    add(options, "parameter", options_of("name:mean normal:0,0.05"));
    constrained = build(options);
    sum = with_term(weighted, MEAN, &term, NULL);
    own = run(densfit_fit, sum, NULL);
    built_in = run(densfit_fit, constrained, NULL);
    NEAR(number(own, "parameters.mean.error") / number(built_in, "parameters.mean.error"), 1, 0.01);
    densfit_result_free(own);
    densfit_result_free(built_in);
    densfit_likelihood_free(weighted);
    densfit_likelihood_free(sum);
    densfit_likelihood_free(constrained);
    densfit_table_free(table);
}

static densfit_options *with_prior(parabola *prior) {
    densfit_options *options = options_of("chains:2 draws:200 threads:2");
    OK(densfit_options_add_prior(options, MEAN, 1, evaluate, prior, 0));
    return options;
}

static void prior(const densfit_likelihood *shape) {
    parabola log_density = {-0.3, -1e6, INFINITY, DENSFIT_CALLBACK_OK};
    densfit_result *result = run(densfit_posterior, shape, with_prior(&log_density));
    NEAR(number(result, "parameters.mean.mean"), -0.3, 0.001);
    densfit_result_free(result);
    REFUSED(status_of(densfit_fit, shape, with_prior(&log_density)), "no option");
    log_density.answer = -1;
    REFUSED(status_of(densfit_posterior, shape, with_prior(&log_density)), "code -1");
}

static densfit_options *with_simulator(parabola *shift) {
    densfit_options *options = options_of("at:mean=0 toys:100 threads:2");
    OK(densfit_options_set_simulator(options, "shifted", X, 1, simulate, shift, 0));
    return options;
}

/* A simulator that disagrees with the model shows up as a bias. */
static void simulator(const densfit_likelihood *shape) {
    parabola shift = {0.4, 0, 0, DENSFIT_CALLBACK_OK};
    densfit_result *result = run(densfit_coverage, shape, with_simulator(&shift));
    NEAR(number(result, "bias.mean"), 0.4, 0.08);
    densfit_result_free(result);
    shift.answer = 9;
    REFUSED(status_of(densfit_coverage, shape, with_simulator(&shift)), "code 9");
    shift.answer = DENSFIT_CALLBACK_STOP;
    FAILS(status_of(densfit_coverage, shape, with_simulator(&shift)), DENSFIT_CANCELLED, "simul");
    shift.answer = DENSFIT_CALLBACK_OK;
    shift.centre = NAN;
    REFUSED(status_of(densfit_coverage, shape, with_simulator(&shift)), "not finite");
}

static densfit_options *with_progress(int32_t *answer) {
    densfit_options *options = options_of("at:mean=0 toys:20");
    OK(densfit_options_set_progress(options, progress, answer));
    return options;
}

static void cancelling(const densfit_likelihood *shape) {
    int32_t answer = DENSFIT_CALLBACK_STOP;
    FAILS(status_of(densfit_coverage, shape, with_progress(&answer)), DENSFIT_CANCELLED, "progress");
    answer = 8;
    REFUSED(status_of(densfit_coverage, shape, with_progress(&answer)), "code 8");
    answer = DENSFIT_CALLBACK_OK;
    OK(status_of(densfit_coverage, shape, with_progress(&answer)));
}

int main(void) {
    densfit_likelihood *shape = shape_likelihood();
    caller = pthread_self();
    term_alone();
    term_and_data(shape);
    term_and_weights();
    prior(shape);
    simulator(shape);
    cancelling(shape);
    densfit_likelihood_free(shape);
    return 0;
}
