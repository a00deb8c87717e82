#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace strew {

/// Simulated annealing over swaps of two values in a column.
struct Annealing {
    /// The chance of taking a swap that raises the logarithm of the criterion by c:
    /// "metropolis", exp(-c / t), or "logistic", 1 / (1 + exp(c / t)) (Eliáš et al. 2020, eq. 8).
    std::string acceptance = "metropolis";
    /// Swap with a "nearby" value, in a window that adapts, or with "any".
    std::string partner = "nearby";
    /// Trial swaps in each restart, before `effort` scales them; set from the size if unset.
    std::optional<std::int64_t> moves;
    /// The temperature t falls geometrically between these; set from the criterion if unset.
    std::optional<double> initial_temperature;
    std::optional<double> final_temperature;
    /// Lower the temperature in this many steps; continuously if unset.
    std::optional<std::int64_t> steps;
};

/// The columnwise-pairwise algorithm (Liefvendahl and Stocki 2006, section 2.2).
struct Columnwise {
    /// Stop when a sweep gains less than this share of the first sweep's gain (eq. 4).
    double tolerance = 1e-6;
};

/// The genetic algorithm (Liefvendahl and Stocki 2006, section 2.3).
struct Genetic {
    std::int64_t population = 50;  ///< even, and at least 4
    double mutation = 0.1;         ///< the chance that a column of a child gets a random swap
    /// Stop when `interval` generations gain less than `tolerance` times the first ones (eq. 6).
    std::int64_t interval = 100;
    double tolerance = 1e-7;
};

/// A method by name, or by its settings. Only the settings of the named method are read.
struct Method {
    Method(std::string method_name) : name(std::move(method_name)) {}
    Method(const char* method_name = "auto") : name(method_name) {}
    Method(Annealing settings) : name("annealing"), annealing(std::move(settings)) {}
    Method(Columnwise settings) : name("columnwise"), columnwise(settings) {}
    Method(Genetic settings) : name("genetic"), genetic(settings) {}

    std::string name;
    Annealing annealing;
    Columnwise columnwise;
    Genetic genetic;
};

}  // namespace strew
