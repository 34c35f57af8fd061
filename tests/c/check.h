/* What the C tests share. A test that passes prints nothing. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <densfit.h>

/* models.c trains it: x is normal about `mean` with width 1, and the rate is 100 + 20 mean. */
#define MODEL_FILE "normal.safetensors"
#define EVENTS 100

#define CHECK(condition)                                                                   \
    do {                                                                                   \
        if (!(condition)) {                                                                \
            fprintf(stderr, "%s:%d: %s\n  last error: %s\n", __FILE__, __LINE__, #condition, \
                    densfit_last_error());                                                 \
            exit(1);                                                                       \
        }                                                                                  \
    } while (0)
#define OK(call) CHECK((call) == DENSFIT_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(densfit_last_error(), words))
#define REFUSED(call, words) FAILS(call, DENSFIT_BAD_INPUT, words)
#define NEAR(value, expected, tolerance) CHECK(fabs((value) - (expected)) <= (tolerance))

typedef int32_t (*calculation)(const densfit_likelihood *, const densfit_options *,
                               densfit_result **);

static const char *const X[] = {"x"};

/* Options from words such as "toys:100 over:a". */
static inline densfit_options *options_of(const char *words) {
    densfit_options *options;
    char name[64], text[128];
    int used;
    OK(densfit_options_new(&options));
    for (; sscanf(words, " %63[^:]:%127s%n", name, text, &used) == 2; words += used)
        OK(densfit_options_set_text(options, name, text));
    return options;
}

/* The functions below free the options that they are given. */

static inline void add(densfit_options *options, const char *name, densfit_options *section) {
    OK(densfit_options_add_section(options, name, section));
    densfit_options_free(section);
}

static inline densfit_likelihood *build(densfit_options *options) {
    densfit_likelihood *likelihood;
    OK(densfit_likelihood_new(options, &likelihood));
    densfit_options_free(options);
    return likelihood;
}

static inline densfit_result *run(calculation work, const densfit_likelihood *likelihood,
                                  densfit_options *options) {
    densfit_result *result;
    OK(work(likelihood, options, &result));
    densfit_options_free(options);
    return result;
}

static inline int32_t status_of(calculation work, const densfit_likelihood *likelihood,
                                densfit_options *options) {
    densfit_result *result;
    int32_t status = work(likelihood, options, &result);
    CHECK((result == NULL) == (status != DENSFIT_OK));
    densfit_result_free(result);
    densfit_options_free(options);
    return status;
}

static inline double number(const densfit_result *result, const char *path) {
    double value;
    OK(densfit_result_number(result, path, &value));
    return value;
}

static inline int same_json(const densfit_result *one, const densfit_result *other) {
    const char *first, *second;
    OK(densfit_result_json(one, &first));
    OK(densfit_result_json(other, &second));
    return strcmp(first, second) == 0;
}

static inline double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(*state >> 11) + 0.5) / 9007199254740992.0;
}

static inline void draw_normal(double mean, uint64_t seed, double *events, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double radius = sqrt(-2 * log(uniform(&seed)));
        events[i] = mean + radius * cos(2 * acos(-1) * uniform(&seed));
    }
}

/* Sets `data` to normal events, and returns their mean. */
static inline double set_data(densfit_options *options, double mean, uint64_t seed, size_t count) {
    double *events = malloc(count * sizeof *events), sum = 0;
    densfit_table *table;
    draw_normal(mean, seed, events, count);
    OK(densfit_table_new(X, events, count, 1, &table));
    OK(densfit_options_set_table(options, "data", table));
    densfit_table_free(table);
    for (size_t i = 0; i < count; i++) sum += events[i];
    free(events);
    return sum / (double)count;
}

static inline densfit_likelihood *shape_likelihood(void) {
    densfit_options *options = options_of("threads:1 model:" MODEL_FILE);
    set_data(options, 0.2, 7, EVENTS);
    return build(options);
}

/* 70 events where 10 mu + 50 k are expected, with k = 1 +- 0.1. */
static inline densfit_likelihood *counting_likelihood(void) {
    densfit_options *options = options_of("threads:1"), *channel = options_of("name:sr count:70");
    add(options, "parameter", options_of("name:mu range:0,10"));
    add(options, "parameter", options_of("name:k range:0.1,3 normal:1,0.1"));
    add(channel, "component", options_of("name:signal yield:10*mu"));
    add(channel, "component", options_of("name:background yield:50*k"));
    add(options, "channel", channel);
    return build(options);
}

#endif
