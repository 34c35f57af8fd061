/* Threads share one model and one likelihood, and get what a lone thread gets. */
#include <pthread.h>

#include "check.h"

#define THREADS 4

static densfit_model *model;
static densfit_likelihood *shared;

typedef struct {
    int index;
    double sum;
    densfit_result *fit;
} task;

static void *work(void *data) {
    task *own = data;
    densfit_options *options = options_of("threads:1");
    densfit_likelihood *likelihood;
    char name[32];
    sprintf(name, "option%d", own->index);
    CHECK(densfit_options_set_number(options, name, 1) == DENSFIT_BAD_INPUT);
    OK(densfit_options_set_model(options, "model", model));
    set_data(options, 0, (uint64_t)own->index, EVENTS);
    likelihood = build(options);
    own->fit = run(densfit_fit, likelihood, NULL);
    for (int i = 0; i < 200; i++) {
        double mean = 0.001 * i * own->index, nll, slope;
        OK(densfit_likelihood_nll(shared, &mean, 1, &nll, &slope));
        own->sum += nll + slope;
    }
    CHECK(strstr(densfit_last_error(), name));
    densfit_likelihood_free(likelihood);
    return NULL;
}

int main(void) {
    pthread_t threads[THREADS];
    task tasks[THREADS];
    OK(densfit_model_load(MODEL_FILE, &model));
    shared = shape_likelihood();
    for (int i = 0; i < THREADS; i++) {
        tasks[i] = (task){i, 0, NULL};
        CHECK(pthread_create(&threads[i], NULL, work, &tasks[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    for (int i = 0; i < THREADS; i++) {
        task alone = {i, 0, NULL};
        work(&alone);
        CHECK(alone.sum == tasks[i].sum && same_json(alone.fit, tasks[i].fit));
        densfit_result_free(alone.fit);
        densfit_result_free(tasks[i].fit);
    }
    densfit_model_free(model);
    densfit_likelihood_free(shared);
    return 0;
}
