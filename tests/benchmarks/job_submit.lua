-- What Shunt does for a plain job, as a site would write it: list the partitions that fit, keep
-- one for small jobs, stretch the limit for slow ones, and say so in the admin comment.
local partitions = {
  {name = "a", speed = 1, cpus = 64},
  {name = "b", speed = 0.7, cpus = 32},
  {name = "c", speed = 0.5, cpus = 32, largest = 240},
}

function slurm_job_submit(job, part_list, submit_uid)
  local limit = job.time_limit
  if job.partition or job.reservation or limit == slurm.NO_VAL then
    return slurm.SUCCESS
  end
  local cpus = job.min_cpus
  local size = limit * cpus
  local names, slowest = {}, 1
  for _, partition in ipairs(partitions) do
    local live = part_list[partition.name]
    if live and live.state_up == 3 and cpus <= partition.cpus
        and limit / partition.speed <= live.max_time and size <= (partition.largest or size) then
      names[#names + 1] = partition.name
      slowest = math.min(slowest, partition.speed)
    end
  end
  if #names > 0 then
    local listed, stretched = table.concat(names, ","), math.ceil(limit / slowest)
    job.partition = listed
    job.time_limit = stretched
    job.admin_comment = string.format("lua: %s (size %dm; limit %dm stretched to %dm)", listed,
                                      math.floor(size), math.floor(limit), stretched)
  end
  return slurm.SUCCESS
end

function slurm_job_modify(job, record, part_list, modify_uid)
  return slurm.SUCCESS
end
