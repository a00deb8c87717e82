#include <iostream>
#include <strew/strew.hpp>

int main() {
    strew::Options options;
    options.criterion = "maximin";
    options.rng = 1;
    const strew::Points first = strew::design(30, 3, options);
    const strew::Points x = strew::extend(first, 30, options);

    std::cout << x.rows() << " points, the first at " << x(0, 0) << ", " << x(0, 1) << ", "
              << x(0, 2) << "\ncovering radius " << strew::covering_radius(x, true).radius << '\n';
    return strew::grade(x) == 1 ? 0 : 1;
}
