/* A quadratic model from events in memory, with a formula and a cut. */
#include "check.h"

#define ROWS 2000

/* y runs evenly from -1 to 3, and the weight is (1 + c y / 2)^2. */
static densfit_table *simulate(void) {
    const char *const names[] = {"y", "sm", "up", "down"};
    static double rows[ROWS][4];
    densfit_table *table;
    for (int i = 0; i < ROWS; i++) {
        double y = -1 + 4 * (i + 0.5) / ROWS;
        rows[i][0] = y;
        for (int k = 0; k < 3; k++) rows[i][1 + k] = pow(1 + (k == 2 ? -1 : k) * y / 2, 2);
    }
    OK(densfit_table_new(names, rows[0], ROWS, 4, &table));
    return table;
}

static densfit_model *train(const densfit_table *events) {
    densfit_options *options = options_of("threads:1 cut:y>0&&y<2 network:dependence=quadratic");
    densfit_options *sample = options_of("weights:sm= weights:up=c=1 weights.down.c:-1");
    densfit_model *model;
    add(options, "observable", options_of("name:x formula:y/2 range:0,1"));
    add(options, "parameter", options_of("name:c"));
    OK(densfit_options_set_table(sample, "data", events));
    add(options, "sample", sample);
    OK(densfit_model_train(options, &model));
    densfit_options_free(options);
    return model;
}

int main(void) {
    const double c = 0.5;
    double rate;
    densfit_table *events = simulate();
    densfit_model *model = train(events), *linear;
    densfit_options *options = options_of("threads:1");
    densfit_result *result;

    /* Half of the events pass, and their mean weight is 1 + c + c^2 / 3. */
    OK(densfit_model_rate(model, &c, 1, &rate));
    NEAR(rate, 1000 * (1 + c + c * c / 3), 0.01);
    OK(densfit_model_linear(model, &linear));
    OK(densfit_model_rate(linear, &c, 1, &rate));
    NEAR(rate, 1000 * (1 + c), 0.01);

    OK(densfit_options_set_table(options, "data", events));
    OK(densfit_calculate("extract", NULL, linear, options, &result));
    CHECK(number(result, "events") == ROWS / 2 && number(result, "failed") == ROWS / 2);

    densfit_result_free(result);
    densfit_options_free(options);
    densfit_model_free(linear);
    densfit_model_free(model);
    densfit_table_free(events);
    return 0;
}
