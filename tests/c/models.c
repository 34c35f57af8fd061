/* Training from arrays, tables, and what a model answers, against the normal distribution. */
#include "check.h"

static densfit_model *train(void) {
    densfit_options *options = options_of("threads:1 seed:3");
    densfit_model *model;
    add(options, "observable", options_of("name:x"));
    add(options, "parameter", options_of("name:mean"));
    for (int mean = -1; mean <= 1; mean++) {
        densfit_options *sample = options_of("");
        set_data(sample, mean, (uint64_t)(mean + 2), 30000);
        OK(densfit_options_set_number(sample, "at.mean", mean));
        OK(densfit_options_set_number(sample, "rate", 100 + 20 * mean));
        add(options, "sample", sample);
    }
    OK(densfit_model_train(options, &model));
    densfit_options_free(options);
    return model;
}

static void answers(const densfit_model *model) {
    const double mean = 0.5, x[] = {0.5, 1.5};
    double logs[2], value, events[2000], again[2000], sum = 0;
    densfit_options *options = options_of("seed:5 threads:1");
    OK(densfit_model_log_density(model, &mean, 1, x, 2, 1, options, logs));
    NEAR(logs[0], -0.919, 0.12);
    NEAR(logs[1], -1.419, 0.12);
    OK(densfit_model_probability(model, &mean, 1, -0.5, 1.5, &value));
    NEAR(value, 0.683, 0.04);
    OK(densfit_model_rate(model, &mean, 1, &value));
    NEAR(value, 110, 1);
    OK(densfit_model_sample(model, &mean, 1, options, events, 2000, 1));
    OK(densfit_model_sample(model, &mean, 1, options, again, 2000, 1));
    CHECK(memcmp(events, again, sizeof events) == 0);
    for (int i = 0; i < 2000; i++) sum += events[i];
    NEAR(sum / 2000, mean, 0.12);
    densfit_options_free(options);
}

static void description(const densfit_model *model) {
    densfit_options *options = options_of("at:mean=3");
    densfit_result *info;
    const char *text;
    size_t observables, parameters;
    OK(densfit_model_size(model, &observables, &parameters));
    CHECK(observables == 1 && parameters == 1);
    OK(densfit_model_info(model, options, &info));
    OK(densfit_result_text(info, "parameters.0.name", &text));
    CHECK(strcmp(text, "mean") == 0);
    CHECK(number(info, "observables.0.range.0") == -INFINITY);
    OK(densfit_result_json(info, &text));
    CHECK(strstr(text, "extrapolates"));
    densfit_result_free(info);
    densfit_options_free(options);
}

static void tables(void) {
    const char *const names[] = {"a", "b"}, *const swapped[] = {"b", "a"}, *name;
    const double values[] = {1, 2, 3, 4, 5, 6}, expected[] = {2, 1, 4, 3, 6, 5};
    double read[6];
    size_t rows, columns;
    densfit_table *table;
    densfit_options *options = options_of("grid:sparse events:2 threads:1");
    OK(densfit_table_new(names, values, 3, 2, &table));
    OK(densfit_table_write(table, "table.parquet"));
    densfit_table_free(table);
    OK(densfit_table_read("table.parquet", NULL, 0, &table));
    OK(densfit_table_name(table, 1, &name));
    CHECK(strcmp(name, "b") == 0);
    OK(densfit_table_values(table, swapped, read, 3, 2));
    CHECK(memcmp(read, expected, sizeof read) == 0);
    densfit_table_free(table);
    OK(densfit_table_from_toy_model(options, &table));
    OK(densfit_table_size(table, &rows, &columns));
    CHECK(rows == 2 * 49 && columns == 6);
    densfit_table_free(table);
    densfit_options_free(options);
}

int main(void) {
    densfit_model *model = train();
    CHECK(densfit_abi_version() == DENSFIT_ABI_VERSION && strchr(densfit_version(), '.'));
    OK(densfit_model_save(model, MODEL_FILE));
    densfit_model_free(model);
    OK(densfit_model_load(MODEL_FILE, &model));
    answers(model);
    description(model);
    densfit_model_free(model);
    tables();
    return 0;
}
