#include <cmath>
#include <cstdio>
#include <cstdlib>

#define EXPECT(...)                                                          \
    do {                                                                     \
        if (!(__VA_ARGS__)) {                                                \
            std::fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #__VA_ARGS__); \
            std::exit(1);                                                    \
        }                                                                    \
    } while (0)

template <class Exception, class Work> bool throws(Work work) {
    try {
        work();
    } catch (const Exception &) {
        return true;
    }
    return false;
}
