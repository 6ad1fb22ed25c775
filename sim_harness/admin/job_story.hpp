#pragma once

#include <string>
#include <vector>

#include "sim_harness/slurm/job_listing.hpp"

// What Shunt did to a submitted job, told from its note to the person who submitted it.
namespace shunt::site {

struct JobStory {
  std::string id;
  std::vector<ListedJob> records;  ///< Several for an array or a heterogeneous job.
  std::string why_no_note;         ///< Why some records have no note; empty if that cannot be told.
};

/// Asks only what any user may ask of Slurm. Throws InputError.
JobStory find_job_story(const std::string& id);

/// `now` is Unix time.
std::string story_text(const JobStory& story, Seconds now);
std::string story_json(const JobStory& story);

}  // namespace shunt::site
