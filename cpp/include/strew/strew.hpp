#pragma once

#include "strew/covering.hpp"
#include "strew/criterion.hpp"
#include "strew/design.hpp"
#include "strew/execution.hpp"
#include "strew/extend.hpp"
#include "strew/forces.hpp"
#include "strew/method.hpp"
#include "strew/periodic.hpp"
#include "strew/points.hpp"
#include "strew/report.hpp"
#include "strew/voronoi.hpp"
