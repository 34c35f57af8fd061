// A contour and a coverage study. After `densfit demo`:
//     contour densfit-demo/model.safetensors densfit-demo/observed.csv
#include <iostream>

#include <densfit.hpp>

using densfit::Options;

static void print(const densfit::Result &result, const densfit::Names &paths) {
    for (const auto &warning : result.warnings()) std::cerr << "warning: " << warning << '\n';
    for (const auto &path : paths) {
        std::cout << path << ':';
        for (double value : result.numbers(path)) std::cout << ' ' << value;
        std::cout << '\n';
    }
}

int main(int count, char **arguments) try {
    if (count != 3) return std::cerr << "usage: contour MODEL DATA\n", 2;
    std::cout.precision(17);
    const auto model = densfit::Model::load(arguments[1]);
    const densfit::Likelihood likelihood(model, densfit::Table::read(arguments[2]));

    const auto contour = likelihood.contour(Options().set("over", "c_x,c_y").set("cl", 0.95));
    print(contour, {"fit.parameters.*.value", "fit.covariance", "regions.0.rings.0"});

    const auto coverage = likelihood.coverage(
        Options().set("at.c_x", 0.8).set("at.c_y", 0.8).set("toys", 100).set("seed", 1));
    print(coverage, {"wilks.*.coverage", "bias"});
} catch (const densfit::Error &error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
}
