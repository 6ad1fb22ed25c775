#include "sim_harness/papers/common/claim.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace shunt::reproduce {
namespace {

TEST(Claims, AreNeverHelpedByNoise) {
  const auto at_three_percent = [](Estimate ours) { return Claim{}.is_near(100, ours, 0.03); };
  EXPECT_EQ(at_three_percent({102, 2}).verdict, Agreement::agrees);
  EXPECT_EQ(at_three_percent({123, 66}).verdict, Agreement::too_noisy);
  EXPECT_EQ(at_three_percent({100, 20}).verdict, Agreement::too_noisy);
  EXPECT_EQ(at_three_percent({104, 2}).verdict, Agreement::too_noisy);
  EXPECT_FALSE(at_three_percent({123, 66}).regression);
  EXPECT_TRUE(at_three_percent({123, 5}).regression);
  EXPECT_TRUE(at_three_percent(NAN).regression);

  EXPECT_EQ(Claim{}.is_at_least(10, {280, 400}).verdict, Agreement::too_noisy);
  EXPECT_EQ(Claim{}.is_at_least(10, Estimate::from_logarithm({5, 2})).verdict, Agreement::agrees);
  EXPECT_TRUE(Claim{}.is_above(1, 1).differs());
}

TEST(Claims, AreExcusedOnlyAtTheKnownValue) {
  const auto blamed = [](double ours) {
    return Claim{}.is_at_most(1, ours).paper_errs("why", 2, 3);
  };
  EXPECT_EQ(blamed(0.5).verdict, Agreement::agrees);
  EXPECT_EQ(blamed(0.5).note, "");
  EXPECT_EQ(blamed(2.5).verdict, Agreement::paper_errs);
  EXPECT_FALSE(blamed(2.5).regression);
  EXPECT_EQ(blamed(4).verdict, Agreement::unexplained);
  EXPECT_TRUE(blamed(4).regression);
}

}  // namespace
}  // namespace shunt::reproduce
