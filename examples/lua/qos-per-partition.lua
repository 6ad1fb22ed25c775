-- Each partition admits only its own QOS, which a job gets unless it chose one.
local qos_of = {day = "qday", week = "qweek"}

function slurm_job_submit(job, partitions, uid)
  if job.partition == nil then
    local is_long = job.time_limit ~= slurm.NO_VAL and job.time_limit > 24 * 60
    job.partition = (is_long or job.qos == "qweek") and "week" or "day"
  end
  if job.qos == nil and qos_of[job.partition] then job.qos = qos_of[job.partition] end
  return slurm.SUCCESS
end

function slurm_job_modify(job, record, partitions, uid)
  return slurm.SUCCESS
end
