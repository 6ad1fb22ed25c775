-- A job that names no partition gets one by its time limit.
function slurm_job_submit(job, partitions, uid)
  if job.partition == nil and job.time_limit ~= slurm.NO_VAL then
    if job.time_limit <= 60 then job.partition = "short"
    elseif job.time_limit <= 24 * 60 then job.partition = "medium"
    else job.partition = "long" end
  end
  return slurm.SUCCESS
end

function slurm_job_modify(job, record, partitions, uid)
  return slurm.SUCCESS
end
