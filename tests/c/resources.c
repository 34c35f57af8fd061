/* Counts allocations and threads, by standing in front of glibc's allocator and reading /proc. */
#define _POSIX_C_SOURCE 200809L
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static __thread size_t allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }
int posix_memalign(void **memory, size_t alignment, size_t size) {
    return allocations++, (*memory = __libc_memalign(alignment, size)) == NULL;
}

static int threads(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    int count = 0;
    while (fgets(line, sizeof line, status)) sscanf(line, "Threads: %d", &count);
    fclose(status);
    return count;
}

/* Takes over the likelihood. */
static void allocates_once(densfit_likelihood *likelihood) {
    densfit_result *info = run(densfit_likelihood_info, likelihood, NULL);
    double point[16], gradient[16], nll;
    size_t count, before = allocations;
    OK(densfit_result_numbers(info, "parameters.*.start", point, 16, &count));
    CHECK(allocations > before);
    OK(densfit_likelihood_nll(likelihood, point, count, &nll, NULL));
    before = allocations;
    for (size_t call = 0; call < 100; call++) {
        point[call % count] += 0.001;
        OK(densfit_likelihood_nll(likelihood, point, count, &nll, call % 3 ? gradient : NULL));
        CHECK(isfinite(nll) && allocations == before);
    }
    densfit_result_free(info);
    densfit_likelihood_free(likelihood);
}

static densfit_likelihood *mixture(const char *words) {
    densfit_options *options = options_of(words), *channel = options_of("name:sr");
    densfit_options *background = options_of("name:b yield:900*k fix:mean=-1 model:" MODEL_FILE);
    add(options, "parameter", options_of("name:mu range:0,10"));
    add(options, "parameter", options_of("name:k range:0.1,3 log_normal:1,0.1"));
    add(background, "variation", options_of("rename:mean=tilt reference:mean=0 model:" MODEL_FILE));
    add(channel, "component", options_of("name:s yield:mu*rate model:" MODEL_FILE));
    add(channel, "component", background);
    set_data(channel, -0.5, 1, 5000);
    add(options, "channel", channel);
    return build(options);
}

static int32_t flat(void *data, const double *point, size_t count, double *value, double *slope) {
    (void)data, (void)point, (void)count;
    *value = *slope = 0;
    return DENSFIT_CALLBACK_OK;
}

static void one_thread(const densfit_likelihood *shape) {
    densfit_options *options = options_of("threads:1 training.epochs:2"), *sample = options_of("");
    densfit_model *model;
    add(options, "observable", options_of("name:x"));
    set_data(sample, 0, 1, 5000);
    add(options, "sample", sample);
    OK(densfit_model_train(options, &model));
    densfit_model_free(model);
    densfit_options_free(options);
    OK(status_of(densfit_coverage, shape, options_of("at:mean=0 toys:50")));
    OK(status_of(densfit_posterior, shape, options_of("draws:50")));
    CHECK(threads() == 1);
    OK(status_of(densfit_coverage, shape, options_of("at:mean=0 toys:50 threads:2")));
    CHECK(threads() == 3);
}

/* The parent's worker threads do not exist in the child. */
static void after_fork(const densfit_likelihood *shape) {
    int status;
    if (fork() == 0) {
        alarm(120);
        _exit(status_of(densfit_coverage, shape, options_of("at:mean=0 toys:50 threads:2")));
    }
    CHECK(wait(&status) > 0 && status == 0);
}

int main(void) {
    const char *const mean[] = {"mean"};
    densfit_likelihood *shape = shape_likelihood(), *sum;
    OK(densfit_likelihood_with_term(shape, mean, 1, flat, NULL, 1, NULL, &sum));
    allocates_once(shape_likelihood());
    allocates_once(sum);
    allocates_once(counting_likelihood());
    allocates_once(mixture("threads:1"));
    allocates_once(mixture("threads:1 feature_memory:0"));
    one_thread(shape);
    after_fork(shape);
    densfit_likelihood_free(shape);
    return 0;
}
