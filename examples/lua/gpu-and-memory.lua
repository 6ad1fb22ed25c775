-- Jobs with GPUs go to the GPU nodes, and those that ask for 200 GB a node to the large ones.
function slurm_job_submit(job, partitions, uid)
  if job.partition ~= nil then return slurm.SUCCESS end
  local gres = (job.tres_per_node or "") .. (job.tres_per_job or "")
  if gres:find("gpu") then job.partition = "gpu"
  elseif (job.min_mem_per_node or 0) >= 200 * 1024 then job.partition = "bigmem"
  else job.partition = "general" end
  return slurm.SUCCESS
end

function slurm_job_modify(job, record, partitions, uid)
  return slurm.SUCCESS
end
