#pragma once

#include <cstddef>

// The interface of the separate library that holds the CUDA code, which is loaded only on request.
// Its failures are thrown as std::runtime_error.

namespace strew::detail {

struct DeviceJob {
    std::size_t n;
    std::size_t d;
    std::size_t fixed;
    const double* x;       ///< row by row
    const char* periodic;  ///< for each axis
    const double* shifts;  ///< to the periodic images, row by row
    std::size_t shift_count;
    double p;
    bool single_precision;
};

/// Energies are in the unit in which a pair at the squared distance `scale` has 1.
struct DeviceStep {
    double scale;
    double span;  ///< squared distances are held within this factor of `scale`
    double step_squared;
    double keep;
    double mass;
    double longest;
};

/// Sums over the moving particles, at the start of the last step.
struct DeviceSums {
    double energy;
    double stiffness;
    double squared_speed;
    double closest;  ///< the least squared distance
};

class Device {
public:
    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    /// Queues all the steps, and copies back only the sums. With no steps, it only finds the
    /// forces.
    virtual DeviceSums advance(std::size_t steps, const DeviceStep& step) = 0;
    /// Row by row.
    virtual void read_positions(double* out) = 0;
    virtual void read_forces(double* out) = 0;
};

/// The library's one entry point, named `device_entry`. With a null job it only looks for a GPU.
using OpenDevice = Device*(const DeviceJob* job);
inline constexpr char device_entry[] = "strew_open_device_1";

}  // namespace strew::detail
