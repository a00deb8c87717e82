#pragma once

#include <cstdint>
#include <vector>

#include "neighbours/blocks.hpp"
#include "runtime/watch.hpp"

namespace strew::detail {

/// A design's points, ready for distance queries. If `indexed`, near points share a block and a
/// tree of boxes finds the blocks near a place; otherwise every query takes every block.
template <class Real>
class Cloud {
public:
    Cloud(const Points& x, const Metric& metric, double side, bool indexed, Watch& watch);
    Cloud(const Cloud&) = delete;
    Cloud& operator=(const Cloud&) = delete;

    bool indexed() const { return indexed_; }
    Blocks<Real>& blocks() { return blocks_; }
    const Blocks<Real>& blocks() const { return blocks_; }
    std::size_t slot_of(std::size_t row) const { return slot_of_[row]; }
    std::size_t row_in(std::size_t slot) const { return row_in_[slot]; }

    /// Changes one coordinate, given in the unit cube. Boxes only grow, so call rebuild() at times.
    void move(std::size_t row, std::size_t k, double value) {
        blocks_.at(slot_of(row), k) = blocks_.scaled(value);
        if (indexed_) grow_boxes(slot_of(row), k);
    }
    /// Takes the points afresh.
    void rebuild(const Points& x, Watch& watch);

    /// Room for the ids that near() returns.
    std::vector<std::uint32_t> id_buffer() const {
        return std::vector<std::uint32_t>(blocks_.all().count + lanes);
    }
    /// Blocks that hold every point within the reduced distance `limit` of the segment.
    BlockList near(Segment<Real> segment, Real limit, std::vector<std::uint32_t>& ids) const {
        if (!indexed_ || limit == infinite<Real>) return blocks_.all();
        const TreeView<Real> tree{center_levels_.data(), radius_levels_.data(), centers_.size()};
        return {ids.data(), kernels_.blocks_near(blocks_.view(), tree, segment, limit, ids.data())};
    }

private:
    void sort_rows(const Points& x, std::size_t begin, std::size_t end,
                   std::vector<std::uint32_t>& spare, Pacer& pacer);
    void build_boxes();
    void grow_boxes(std::size_t slot, std::size_t k);

    const DistanceKernels<Real>& kernels_ = distance_kernels<Real>();
    bool indexed_;
    Blocks<Real> blocks_;
    std::vector<std::uint32_t> slot_of_;
    std::vector<std::uint32_t> row_in_;
    std::vector<Buffer<Real>> centers_;
    std::vector<Buffer<Real>> radii_;
    std::vector<const Real*> center_levels_;
    std::vector<const Real*> radius_levels_;
};

/// About how many blocks a query of this radius takes from `n` evenly spread, indexed points.
double expected_blocks_near(std::size_t n, const Metric& metric, double radius);

/// Whether an index makes such queries cheaper than taking every block.
bool index_pays(std::size_t n, const Metric& metric, double radius);

}  // namespace strew::detail
