#pragma once

#include "sim_harness/statistics/block_estimate.hpp"
