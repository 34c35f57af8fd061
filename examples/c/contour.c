/* A contour and a coverage study. After `densfit demo`:
 *     contour densfit-demo/model.safetensors densfit-demo/observed.csv */
#include <stdio.h>
#include <stdlib.h>

#include <densfit.h>

static void check(int32_t status) {
    if (status != DENSFIT_OK) {
        fprintf(stderr, "error: %s\n", densfit_last_error());
        exit(1);
    }
}

static void print_numbers(const densfit_result *result, const char *path) {
    size_t count;
    double *values;
    check(densfit_result_numbers(result, path, NULL, 0, &count));
    values = malloc(count * sizeof *values);
    check(densfit_result_numbers(result, path, values, count, &count));
    printf("%s:", path);
    for (size_t i = 0; i < count; i++) printf(" %.17g", values[i]);
    printf("\n");
    free(values);
}

static void print_warnings(const densfit_result *result) {
    size_t count;
    check(densfit_result_length(result, "warnings", &count));
    for (size_t i = 0; i < count; i++) {
        char path[32];
        const char *warning;
        snprintf(path, sizeof path, "warnings.%zu", i);
        check(densfit_result_text(result, path, &warning));
        fprintf(stderr, "warning: %s\n", warning);
    }
}

int main(int count, char **arguments) {
    densfit_options *options;
    densfit_likelihood *likelihood;
    densfit_result *contour, *coverage;
    if (count != 3) return fprintf(stderr, "usage: contour MODEL DATA\n"), 2;

    check(densfit_options_new(&options));
    check(densfit_options_set_text(options, "model", arguments[1]));
    check(densfit_options_set_text(options, "data", arguments[2]));
    check(densfit_likelihood_new(options, &likelihood));
    densfit_options_free(options);

    check(densfit_options_new(&options));
    check(densfit_options_set_text(options, "over", "c_x,c_y"));
    check(densfit_options_set_number(options, "cl", 0.95));
    check(densfit_contour(likelihood, options, &contour));
    densfit_options_free(options);
    print_warnings(contour);
    print_numbers(contour, "fit.parameters.*.value");
    print_numbers(contour, "fit.covariance");
    print_numbers(contour, "regions.0.rings.0");

    check(densfit_options_new(&options));
    check(densfit_options_set_text(options, "at", "c_x=0.8,c_y=0.8"));
    check(densfit_options_set_number(options, "toys", 100));
    check(densfit_options_set_number(options, "seed", 1));
    check(densfit_coverage(likelihood, options, &coverage));
    densfit_options_free(options);
    print_warnings(coverage);
    print_numbers(coverage, "wilks.*.coverage");
    print_numbers(coverage, "bias");

    densfit_result_free(contour);
    densfit_result_free(coverage);
    densfit_likelihood_free(likelihood);
    return 0;
}
