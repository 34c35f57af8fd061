// Events from a TTree, a TChain or an RNTuple, through RDataFrame. Link with -lROOTDataFrame.
#ifndef DENSFIT_ROOT_HPP
#define DENSFIT_ROOT_HPP

#include <ROOT/RDataFrame.hxx>

#include <densfit.hpp>

namespace densfit {

/// The named columns of a data frame, after its own Filter and Define steps. Each must hold one
/// number, of any type, for each event.
inline Table read_frame(ROOT::RDF::RNode frame, const Names &columns) {
    std::vector<ROOT::RDF::RResultPtr<Values>> taken;
    for (const auto &column : columns) {
        const std::string alias = "densfit_column" + std::to_string(taken.size());
        auto cast = frame.Alias(alias, column).Define(alias + "_cast", "double(" + alias + ")");
        taken.push_back(cast.Take<double>(alias + "_cast"));
    }
    Values events(taken.empty() ? 0 : taken.size() * taken[0]->size());
    for (std::size_t column = 0; column < taken.size(); column++)
        for (std::size_t row = 0; row < taken[column]->size(); row++)
            events[row * taken.size() + column] = (*taken[column])[row];
    return Table(columns, events);
}

inline Table read_tree(TTree &tree, const Names &columns) {
    return read_frame(ROOT::RDataFrame(tree), columns);
}

/// From the TTree or the RNTuple of this name in a file.
inline Table read_root(const std::string &path, const std::string &name, const Names &columns) {
    return read_frame(ROOT::RDataFrame(name, path), columns);
}

} // namespace densfit

#endif
