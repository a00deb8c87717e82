#pragma once

// Just enough of a test framework that the tests need nothing but a compiler.

#include <cmath>
#include <stdexcept>
#include <string>

#include "core/check.hpp"

namespace testing {

bool add(const char* name, void (*body)()) noexcept;

[[noreturn]] inline void fail(const char* file, int line, const std::string& what) {
    throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + what);
}

inline void check_near(double value, double expected, double tolerance, const char* file,
                       int line) {
    if (std::abs(value - expected) <= tolerance) return;
    fail(file, line,
         strew::detail::number_text(value) + " is not " + strew::detail::number_text(expected));
}

/// The message of the std::invalid_argument that `body` throws; empty if it throws none.
template <class Body>
std::string refusal(Body body) {
    try {
        body();
    } catch (const std::invalid_argument& error) {
        return error.what();
    }
    return {};
}

}  // namespace testing

#define TEST(name)                                              \
    static void name();                                         \
    static const bool name##_added = testing::add(#name, name); \
    static void name()

#define CHECK(...) ((__VA_ARGS__) ? void() : testing::fail(__FILE__, __LINE__, #__VA_ARGS__))
#define CHECK_NEAR(value, expected, tolerance) \
    testing::check_near(value, expected, tolerance, __FILE__, __LINE__)
#define CHECK_REFUSED(expression, part) \
    CHECK(testing::refusal([&] { expression; }).find(part) != std::string::npos)
