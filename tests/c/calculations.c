/* Every calculation, mostly on a counting experiment whose answers are known. */
#include "check.h"

/* The variance of mu is (70 + 25) / 100, and its covariance with k is -5 * 0.01. */
static void fit(const densfit_likelihood *counting) {
    densfit_result *result = run(densfit_fit, counting, NULL);
    double covariance[4], values[2];
    const char *text;
    size_t count;
    CHECK(number(result, "valid") == 1);
    NEAR(number(result, "parameters.mu.error"), sqrt(0.95), 0.02);
    OK(densfit_result_numbers(result, "parameters.*.value", values, 2, &count));
    NEAR(values[0], 2, 0.02);
    NEAR(values[1], 1, 0.002);
    OK(densfit_result_numbers(result, "covariance", covariance, 4, &count));
    NEAR(covariance[1], -0.05, 0.002);
    OK(densfit_result_key(result, "parameters", 1, &text));
    CHECK(strcmp(text, "k") == 0);
    OK(densfit_result_summary(result, &text));
    CHECK(strstr(text, "mu"));
    OK(densfit_result_save(result, "plot", "fit.svg"));
    densfit_result_free(result);
}

static void profiles(const densfit_likelihood *counting) {
    const double axis[] = {0, 4, 5};
    densfit_options *options = options_of("fix:k=1");
    densfit_result *result;
    size_t rings, count;
    OK(densfit_options_set_numbers(options, "over.mu", axis, 3));
    result = run(densfit_scan, counting, options);
    NEAR(number(result, "q.0"), 2 * (70 * log(70.0 / 50) - 20), 1e-3);
    densfit_result_free(result);

    result = run(densfit_contour, counting, options_of("over:mu over:k cl:0.5"));
    NEAR(number(result, "regions.0.threshold"), 2 * log(2), 1e-9);
    OK(densfit_result_length(result, "regions.0.rings", &rings));
    OK(densfit_result_numbers(result, "regions.0.rings.0", NULL, 0, &count));
    CHECK(rings == 1 && count > 20 && count % 2 == 0);
    densfit_result_free(result);

    result = run(densfit_impacts, counting, options_of("poi:mu"));
    NEAR(number(result, "impacts.0.pre_fit.up"), -0.5, 0.03);
    densfit_result_free(result);

    result = run(densfit_limit, counting, options_of("poi:mu cl:0.95"));
    NEAR(number(result, "observed"), 2 + 1.645 * sqrt(0.95), 0.2);
    densfit_result_free(result);
}

static void shards(const densfit_likelihood *counting) {
#define NEYMAN "over:mu=0:5:6 toys:40 seed:2 "
    const char *const files[] = {"part*.toys"};
    densfit_options *alone = options_of("threads:1");
    densfit_result *whole = run(densfit_neyman, counting, options_of(NEYMAN)), *merged;
    OK(status_of(densfit_neyman, counting, options_of(NEYMAN "shard:1/2 output:part1.toys")));
    OK(status_of(densfit_neyman, counting, options_of(NEYMAN "shard:2/2 output:part2.toys")));
    OK(densfit_merge(files, 1, alone, &merged));
    CHECK(same_json(whole, merged));
    densfit_result_free(whole);
    densfit_result_free(merged);
    densfit_options_free(alone);
}

static void coverage(const densfit_likelihood *counting) {
    densfit_result *result = run(densfit_coverage, counting, options_of("at:mu=4 toys:400 cl:0.8"));
    NEAR(number(result, "wilks.0.coverage"), 0.8, 4 * 0.02);
    densfit_result_free(result);
}

static void posterior(const densfit_likelihood *shape) {
    densfit_options *options = options_of("chains:2 draws:200 datasets:3 prior:mean=normal(0,0.01)");
    densfit_result *result = run(densfit_posterior, shape, options);
    densfit_table *table;
    size_t rows, columns;
    NEAR(number(result, "parameters.mean.sd"), 0.01, 0.003);
    OK(densfit_result_table(result, "draws", &table));
    OK(densfit_table_size(table, &rows, &columns));
    CHECK(rows == 400);
    densfit_table_free(table);
    OK(densfit_result_table(result, "predictive", &table));
    OK(densfit_table_size(table, &rows, &columns));
    CHECK(rows == 3 * EVENTS);
    densfit_table_free(table);
    densfit_result_free(result);
}

static void asimov(void) {
    densfit_likelihood *expected =
        build(options_of("threads:1 events:400 asimov:mean=0.3 model:" MODEL_FILE));
    densfit_result *result = run(densfit_fit, expected, NULL);
    NEAR(number(result, "parameters.mean.value"), number(result, "asimov.mean"), 0.002);
    NEAR(number(result, "parameters.mean.error"), 0.05, 0.005);
    densfit_result_free(result);
    densfit_likelihood_free(expected);
}

static void saved_toy(const densfit_likelihood *shape) {
    densfit_options *options = options_of("at:mean=-0.5 seed:4");
    densfit_likelihood *toy, *loaded;
    densfit_table *events;
    double point = -0.4, first, second, slope, moved;
    OK(densfit_likelihood_toy(shape, options, &toy));
    OK(densfit_likelihood_events(toy, "data", &events));
    OK(densfit_likelihood_save(toy, "toy"));
    loaded = build(options_of("threads:1 file:toy/analysis.toml"));
    OK(densfit_likelihood_nll(toy, &point, 1, &first, NULL));
    OK(densfit_likelihood_nll(loaded, &point, 1, &second, &slope));
    CHECK(first == second);
    point += 0.002;
    OK(densfit_likelihood_nll(toy, &point, 1, &moved, NULL));
    NEAR((moved - first) / 0.002, slope, 0.3);
    densfit_table_free(events);
    densfit_likelihood_free(toy);
    densfit_likelihood_free(loaded);
    densfit_options_free(options);
}

typedef int32_t (*examination)(const densfit_model *, const densfit_options *, densfit_result **);

#define EXAMINED 2000

static void draw_examined(double *events) {
    draw_normal(0, 11, events, EXAMINED);
    events[0] = 1;
}

static densfit_result *examine(examination work, const char *words, const char *table_name) {
    densfit_options *options = options_of(words);
    densfit_model *model;
    densfit_table *table;
    densfit_result *result;
    double events[EXAMINED];
    draw_examined(events);
    OK(densfit_table_new(X, events, EXAMINED, 1, &table));
    if (table_name) OK(densfit_options_set_table(options, table_name, table));
    OK(densfit_options_set_number(options, "threads", 1));
    OK(densfit_model_load(MODEL_FILE, &model));
    OK(work(model, options, &result));
    densfit_options_free(options);
    densfit_model_free(model);
    densfit_table_free(table);
    return result;
}

static double log_density_at_one(double mean) {
    const double x = 1;
    double value;
    densfit_options *options = options_of("threads:1");
    densfit_model *model;
    OK(densfit_model_load(MODEL_FILE, &model));
    OK(densfit_model_log_density(model, &mean, 1, &x, 1, 1, options, &value));
    densfit_model_free(model);
    densfit_options_free(options);
    return value;
}

static void checks(const densfit_likelihood *shape) {
    densfit_result *results[] = {
        examine(densfit_classify, "at:mean=1 against:mean=0 events:2000", "data"),
        examine(densfit_reweight, "from:mean=0 to:mean=1", "data"),
        examine(densfit_ratio, "reference:mean=0 over:mean=-1:1:3 events:2000", NULL),
        run(densfit_goodness, shape, options_of("toys:50")),
    };
    size_t points;
    NEAR(number(results[0], "log_ratios.0"), log_density_at_one(1) - log_density_at_one(0), 1e-5);
    NEAR(log(number(results[1], "weights.0")), number(results[0], "log_ratios.0"), 1e-5);
    OK(densfit_result_length(results[2], "points", &points));
    CHECK(points == 3);
    CHECK(number(results[3], "toys") == 50 && number(results[3], "p_value") > 0);
    for (int i = 0; i < 4; i++) densfit_result_free(results[i]);
}

/* The bias is the events' mean less the one they are said to have, and its error is 1 / sqrt(n).
 * The model learned its mean from 27,000 events at each point, and gets four of those errors. */
static void validation(void) {
    densfit_result *right = examine(densfit_validate, "at:mean=0", "simulation");
    densfit_result *wrong = examine(densfit_validate, "at:mean=1", "simulation");
    double events[EXAMINED], mean = 0;
    draw_examined(events);
    for (int i = 0; i < EXAMINED; i++) mean += events[i] / EXAMINED;
    CHECK(number(right, "events") == EXAMINED && number(right, "passed") == 1);
    CHECK(number(right, "closure.dataset_limit.is_lower_limit") == 1);
    NEAR(number(right, "closure.points.0.biases.mean.bias"), mean, 4 / sqrt(27000));
    /* The spread of n normal numbers is known to 1 / sqrt(2 n) of itself. */
    NEAR(number(right, "closure.points.0.biases.mean.error") * sqrt(EXAMINED), 1,
         4 / sqrt(2 * EXAMINED));
    OK(densfit_result_save(right, "report", "report.html"));
    CHECK(number(wrong, "passed") == 0);
    CHECK(number(wrong, "closure.dataset_limit.is_lower_limit") == 0);
    CHECK(number(wrong, "closure.points.0.biases.mean.bias") < 0);
    densfit_result_free(right);
    densfit_result_free(wrong);
}

int main(void) {
    densfit_likelihood *counting = counting_likelihood(), *shape = shape_likelihood();
    fit(counting);
    profiles(counting);
    shards(counting);
    coverage(counting);
    posterior(shape);
    asimov();
    saved_toy(shape);
    checks(shape);
    validation();
    densfit_likelihood_free(counting);
    densfit_likelihood_free(shape);
    return 0;
}
