#include <chrono>
#include <iostream>
#include <utility>
#include <vector>

#include "testing.hpp"

namespace {

auto& all_tests() {
    static std::vector<std::pair<const char*, void (*)()>> tests;
    return tests;
}

}  // namespace

bool testing::add(const char* name, void (*body)()) noexcept {
    all_tests().emplace_back(name, body);
    return true;
}

/// Runs the tests whose names hold the first argument, or all of them.
int main(int count, char** arguments) {
    int passed = 0;
    int failed = 0;
    for (const auto& [name, body] : all_tests()) {
        if (count > 1 && std::string(name).find(arguments[1]) == std::string::npos) continue;
        try {
            const auto start = std::chrono::steady_clock::now();
            body();
            const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
            std::cout << name << ": " << took.count() << " s\n";
            ++passed;
        } catch (const std::exception& error) {
            std::cout << "FAILED " << name << ": " << error.what() << '\n';
            ++failed;
        }
    }
    std::cout << passed << " passed, " << failed << " failed\n";
    return failed == 0 && passed > 0 ? 0 : 1;
}
