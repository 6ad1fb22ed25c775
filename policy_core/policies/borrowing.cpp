#include "policy_core/policies/borrowing.hpp"

#include "policy_core/policies/review.hpp"
#include "policy_core/policies/selection.hpp"

namespace shunt {
namespace {

class BorrowingForm : public Borrowing {
 public:
  BorrowingForm(std::unique_ptr<Policy> paper, AlsoOwns also)
      : paper_(std::move(paper)), also_(also) {}

  Plan plan(const PlanInput& input) const override { return paper_->plan(input); }

 private:
  Own own(const Situation& situation) const override {
    const Plan& plan = situation.plan;
    if (also_ == AlsoOwns::larger_intervals &&
        plan.cutoffs.size() + 1 != situation.capacities.size()) {
      return {situation.eligible, "all eligible while learning"};
    }
    const Choice choice = paper_->choose(situation);
    PartitionSet partitions = choice.partitions.members();
    for (const PartitionIndex p : situation.eligible) {
      if ((also_ == AlsoOwns::larger_intervals && p > choice.partitions[0]) ||
          (also_ == AlsoOwns::activated && p < plan.shares.size() && plan.shares[p] > 0)) {
        partitions.insert(p);
      }
    }
    return {partitions, choice.reason};
  }

  std::unique_ptr<const Policy> paper_;
  AlsoOwns also_;
};

}  // namespace

Choice Borrowing::choose(const Situation& situation) const {
  const auto [owned, reason] = own(situation);
  PartitionSet listed = owned;
  PartitionSet lendable;
  for (const PartitionIndex p : situation.eligible - owned) {
    if (!lends(situation, p)) continue;
    lendable.insert(p);
    if (situation.room.contains(p) && has_cpus_to_lend(situation.loads[p])) listed.insert(p);
  }
  const bool borrowed = listed != owned;
  const PartitionSet for_array = more_for_array(situation, listed, lendable);
  return {situation.capacities.fastest_first().only(listed | for_array),
          !for_array.empty() ? kArrayReason
          : borrowed         ? "may borrow idle CPUs"
                             : reason};
}

void Borrowing::revise(Review& review) const {
  PartitionSet open;
  for (PartitionIndex p = 0; p < review.loads().size(); ++p) {
    if (has_cpus_to_lend(review.loads()[p])) open.insert(p);
  }
  if (open.empty()) return;
  review.widen(open, "borrows idle CPUs",
               [&](const Situation& situation, PartitionIndex to) { return lends(situation, to); });
}

bool borrows(const SettingReader& parameters) {
  const auto borrow = parameters.find(kBorrow.name);
  return borrow && borrow->boolean();
}

std::unique_ptr<Policy> borrowing_form(std::unique_ptr<Policy> paper, AlsoOwns also) {
  return std::make_unique<BorrowingForm>(std::move(paper), also);
}

}  // namespace shunt
