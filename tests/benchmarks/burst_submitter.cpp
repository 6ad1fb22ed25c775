// Submits jobs named sample back to back over Slurm's API, as a workflow engine would.
// Usage: burst_submitter MINUTES CPUS [MINUTES CPUS]...

#include <slurm/slurm.h>
#include <slurm/slurm_errno.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <cstdlib>
#include <string>

namespace {

std::uint32_t number(const char* text) {
  return static_cast<std::uint32_t>(std::strtoul(text, nullptr, 10));
}

bool submit(std::uint32_t minutes, std::uint32_t cpus) {
  std::string name = "sample";
  std::string script = "#!/bin/sh\n";
  std::string folder = "/";
  std::string variable = "PATH=/bin";
  std::array<char*, 1> environment{variable.data()};
  job_desc_msg_t job;
  slurm_init_job_desc_msg(&job);
  job.name = name.data();
  job.script = script.data();
  job.work_dir = folder.data();
  job.environment = environment.data();
  job.env_size = environment.size();
  job.user_id = getuid();
  job.group_id = getgid();
  job.time_limit = minutes;
  job.min_cpus = job.num_tasks = cpus;
  submit_response_msg_t* reply = nullptr;
  const bool accepted = slurm_submit_batch_job(&job, &reply) == SLURM_SUCCESS;
  if (!accepted) slurm_perror("burst_submitter");
  slurm_free_submit_response_response_msg(reply);
  return accepted;
}

}  // namespace

int main(int argc, char** argv) {
  slurm_init(nullptr);
  for (int word = 1; word + 1 < argc; word += 2) {
    if (!submit(number(argv[word]), number(argv[word + 1]))) return 1;
  }
  return 0;
}
