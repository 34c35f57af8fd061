/* Null pointers, wrong lengths, NaNs and bad options get a status and a message. */
#include "check.h"

#define NULL_REFUSED(call) REFUSED(call, "NULL")

static const double ZERO[] = {0, 0}, NOT_A_NUMBER[] = {NAN};

static void bad_options(void) {
    densfit_options *options = options_of("");
    NULL_REFUSED(densfit_options_new(NULL));
    NULL_REFUSED(densfit_options_set_text(NULL, "seed", "1"));
    NULL_REFUSED(densfit_options_set_text(options, NULL, "1"));
    NULL_REFUSED(densfit_options_set_text(options, "seed", NULL));
    NULL_REFUSED(densfit_options_set_number(NULL, "seed", 1));
    NULL_REFUSED(densfit_options_set_numbers(options, "cl", NULL, 2));
    NULL_REFUSED(densfit_options_set_table(options, "data", NULL));
    NULL_REFUSED(densfit_options_set_model(options, "model", NULL));
    NULL_REFUSED(densfit_options_add_section(options, "channel", NULL));
    NULL_REFUSED(densfit_options_set_progress(NULL, NULL, NULL));
    NULL_REFUSED(densfit_options_add_prior(options, X, 1, NULL, NULL, 0));
    NULL_REFUSED(densfit_options_set_simulator(options, "own", X, 1, NULL, NULL, 0));
    REFUSED(densfit_options_set_number(options, "tois", 1), "did you mean `toys`");
    REFUSED(densfit_options_set_number(options, "toys", 1.5), "whole number");
    REFUSED(densfit_options_set_number(options, "toys", -1), "whole number");
    REFUSED(densfit_options_set_number(options, "cl", 95), "between 0 and 1");
    REFUSED(densfit_options_set_number(options, "fix.a", NAN), "finite");
    REFUSED(densfit_options_set_numbers(options, "range", ZERO, 1), "two numbers");
    REFUSED(densfit_options_set_numbers(options, "cl", ZERO, SIZE_MAX), "long");
    REFUSED(densfit_options_set_text(options, "network.nothing", "1"), "nothing");
    REFUSED(densfit_options_set_text(options, "name", "\xff"), "UTF-8");
    REFUSED(densfit_options_add_section(options, "seed", options), "no section");
    OK(densfit_options_add_section(options, "channel", options));
    densfit_options_free(options);
}

static void bad_tables(void) {
    const char *const holed[] = {"a", NULL}, *const twice[] = {"a", "a"}, *name;
    densfit_table *table;
    double values[2];
    size_t rows;
    NULL_REFUSED(densfit_table_new(NULL, ZERO, 1, 1, &table));
    NULL_REFUSED(densfit_table_new(holed, ZERO, 1, 2, &table));
    NULL_REFUSED(densfit_table_new(X, NULL, 1, 1, &table));
    NULL_REFUSED(densfit_table_new(X, ZERO, 1, 1, NULL));
    NULL_REFUSED(densfit_table_read(NULL, NULL, 0, &table));
    NULL_REFUSED(densfit_table_write(NULL, "none.csv"));
    REFUSED(densfit_table_new(twice, ZERO, 1, 2, &table), "twice");
    REFUSED(densfit_table_new(twice, ZERO, SIZE_MAX / 2 + 2, 2, &table), "long");
    REFUSED(densfit_table_from_toy_model(NULL, &table), "events");
    FAILS(densfit_table_read("missing.csv", NULL, 0, &table), DENSFIT_IO_ERROR, "missing.csv");
    CHECK(table == NULL);
    OK(densfit_table_new(X, ZERO, 2, 1, &table));
    NULL_REFUSED(densfit_table_size(table, &rows, NULL));
    NULL_REFUSED(densfit_table_values(table, X, NULL, 2, 1));
    REFUSED(densfit_table_name(table, 1, &name), "no column");
    REFUSED(densfit_table_values(table, X, values, 1, 1), "must be 2");
    REFUSED(densfit_table_values(table, twice, values, 2, 1), "`a`");
    densfit_table_free(table);
}

static void bad_models(void) {
    densfit_options *alone = options_of("threads:1");
    densfit_model *model;
    densfit_result *result;
    double values[2];
    size_t count;
    NULL_REFUSED(densfit_model_load(NULL, &model));
    NULL_REFUSED(densfit_model_save(NULL, "none"));
    NULL_REFUSED(densfit_model_size(NULL, &count, &count));
    NULL_REFUSED(densfit_model_info(NULL, NULL, &result));
    NULL_REFUSED(densfit_ratio(NULL, NULL, &result));
    NULL_REFUSED(densfit_classify(NULL, NULL, &result));
    NULL_REFUSED(densfit_reweight(NULL, NULL, &result));
    NULL_REFUSED(densfit_validate(NULL, NULL, &result));
    REFUSED(densfit_interpolation(NULL, &result), "leave_out");
    REFUSED(densfit_model_train(NULL, &model), "observable");
    REFUSED(densfit_model_load("table.parquet", &model), "table.parquet");
    OK(densfit_model_load(MODEL_FILE, &model));
    NULL_REFUSED(densfit_model_log_density(model, NULL, 1, ZERO, 1, 1, alone, values));
    NULL_REFUSED(densfit_model_log_density(model, ZERO, 1, NULL, 1, 1, alone, values));
    NULL_REFUSED(densfit_model_log_density(model, ZERO, 1, ZERO, 1, 1, alone, NULL));
    NULL_REFUSED(densfit_model_sample(model, ZERO, 1, alone, NULL, 1, 1));
    NULL_REFUSED(densfit_model_rate(model, ZERO, 1, NULL));
    REFUSED(densfit_model_log_density(model, ZERO, 2, ZERO, 1, 1, alone, values), "`count` is 2");
    REFUSED(densfit_model_log_density(model, ZERO, 1, ZERO, 1, 2, alone, values), "`columns`");
    REFUSED(densfit_model_log_density(model, NOT_A_NUMBER, 1, ZERO, 1, 1, alone, values), "NaN");
    REFUSED(densfit_model_log_density(model, ZERO, 1, NOT_A_NUMBER, 1, 1, alone, values), "NaN");
    REFUSED(densfit_model_sample(model, ZERO, 1, alone, values, SIZE_MAX, 1), "too many");
    REFUSED(densfit_model_probability(model, ZERO, 1, NAN, 1, values), "NaN");
    OK(densfit_model_log_density(model, ZERO, 1, NULL, 0, 1, alone, NULL));
    densfit_model_free(model);
    densfit_options_free(alone);
}

static void bad_likelihoods(const densfit_likelihood *shape, const densfit_likelihood *counting) {
    const calculation all[] = {densfit_fit,      densfit_scan,      densfit_contour,
                               densfit_impacts,  densfit_neyman,    densfit_limit,
                               densfit_coverage, densfit_posterior, densfit_goodness,
                               densfit_likelihood_info};
    const double negative_yield[] = {-1, 1};
    densfit_likelihood *made;
    densfit_result *result;
    densfit_table *table;
    double nll, gradient[2];
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        NULL_REFUSED(status_of(all[i], NULL, NULL));
        NULL_REFUSED(all[i](shape, NULL, NULL));
        REFUSED(status_of(all[i], shape, options_of("yield:1")), "no option `yield`");
    }
    NULL_REFUSED(densfit_merge(NULL, 1, NULL, &result));
    NULL_REFUSED(densfit_likelihood_with_term(shape, X, 1, NULL, NULL, 0, NULL, &made));
    NULL_REFUSED(densfit_likelihood_toy(NULL, NULL, &made));
    NULL_REFUSED(densfit_likelihood_size(shape, NULL));
    NULL_REFUSED(densfit_likelihood_events(shape, NULL, &table));
    NULL_REFUSED(densfit_likelihood_save(shape, NULL));
    NULL_REFUSED(densfit_likelihood_nll(NULL, ZERO, 1, &nll, gradient));
    NULL_REFUSED(densfit_likelihood_nll(shape, NULL, 1, &nll, gradient));
    NULL_REFUSED(densfit_likelihood_nll(shape, ZERO, 1, NULL, gradient));
    REFUSED(densfit_likelihood_new(NULL, &made), "channel");
    REFUSED(densfit_likelihood_nll(shape, ZERO, 2, &nll, gradient), "must be 1");
    REFUSED(densfit_likelihood_nll(shape, NOT_A_NUMBER, 1, &nll, gradient), "`mean` is NaN");
    REFUSED(status_of(densfit_contour, counting, options_of("over:mu")), "needs 2");
    REFUSED(status_of(densfit_neyman, counting, options_of("over:mu")), "`toys` is needed");
    REFUSED(status_of(densfit_fit, counting, options_of("fix:muu=1")), "did you mean `mu`");
    OK(densfit_likelihood_nll(counting, negative_yield, 2, &nll, gradient));
    CHECK(nll == INFINITY);
}

static void bad_paths(const densfit_likelihood *counting) {
    densfit_result *fit = run(densfit_fit, counting, options_of("intervals:false"));
    densfit_table *table;
    const char *text;
    double values[3];
    size_t count;
    NULL_REFUSED(densfit_result_json(NULL, &text));
    NULL_REFUSED(densfit_result_summary(fit, NULL));
    NULL_REFUSED(densfit_result_number(fit, NULL, values));
    NULL_REFUSED(densfit_result_numbers(fit, "nll", values, 3, NULL));
    NULL_REFUSED(densfit_result_save(fit, "plot", NULL));
    REFUSED(densfit_result_numbers(fit, "covariance", values, 3, &count), "holds 4");
    REFUSED(densfit_result_numbers(fit, "status", values, 3, &count), "text");
    REFUSED(densfit_result_number(fit, "covariance", values), "not one number");
    REFUSED(densfit_result_number(fit, "parameters.mu.valu", values), "did you mean `value`");
    REFUSED(densfit_result_number(fit, "covariance.2.0", values), "no entry");
    REFUSED(densfit_result_length(fit, "nll", &count), "not one list");
    REFUSED(densfit_result_text(fit, "nll", &text), "not one text");
    REFUSED(densfit_result_key(fit, "parameters", 2, &text), "no named entry");
    REFUSED(densfit_result_table(fit, "draws", &table), "no table");
    CHECK(isnan(number(fit, "parameters.mu.lower")));
    densfit_result_free(fit);
}

int main(void) {
    densfit_likelihood *shape = shape_likelihood(), *counting = counting_likelihood();
    bad_options();
    bad_tables();
    bad_models();
    bad_likelihoods(shape, counting);
    bad_paths(counting);
    densfit_likelihood_free(shape);
    densfit_likelihood_free(counting);
    densfit_options_free(NULL);
    densfit_table_free(NULL);
    densfit_model_free(NULL);
    densfit_likelihood_free(NULL);
    densfit_result_free(NULL);
    return 0;
}
