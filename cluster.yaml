# A Ray cluster on AWS, for `ray up cluster.yaml` from the top of a checkout. See docs/ray.md.
# It has not been run on AWS.
cluster_name: netclust
max_workers: 16
idle_timeout_minutes: 3

# Ray's own security group admits SSH, and traffic among these machines. Jobs go through the SSH
# tunnel of `ray dashboard`, so no Ray port is open to the world.
provider:
  type: aws
  region: us-east-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0}  # It holds the driver, and samples nothing.
    node_config:
      InstanceType: m6i.large
      ImageId: &ubuntu resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      BlockDeviceMappings: &disk [{DeviceName: /dev/sda1, Ebs: {VolumeSize: 40}}]
      IamInstanceProfile: {Name: netclust-head}  # the bucket, and starting workers
  worker:
    min_workers: 0
    max_workers: 16
    resources: {CPU: 8}
    node_config:
      InstanceType: m6i.2xlarge
      InstanceMarketOptions: {MarketType: spot}
      ImageId: *ubuntu
      BlockDeviceMappings: *disk
      IamInstanceProfile: {Name: netclust-worker}  # the bucket: workers write their own chunks

file_mounts:
  ~/netclust-dist/kernels: kernels
  ~/netclust-dist/netclust_dist: netclust_dist
  ~/netclust-dist/runner: runner
  ~/netclust-dist/pyproject.toml: pyproject.toml
  ~/netclust-dist/README.md: README.md
  ~/netclust-dist/LICENSE: LICENSE
rsync_exclude: ["**/__pycache__"]

setup_commands:
  - sudo apt-get -o DPkg::Lock::Timeout=300 update
  - sudo apt-get -o DPkg::Lock::Timeout=300 install -y python3-venv
  - test -d ~/venv || python3 -m venv ~/venv
  - grep -q venv/bin ~/.bashrc || echo 'export PATH="$HOME/venv/bin:$PATH"' >> ~/.bashrc
  # Pinned, so that a worker that comes days later has the head's Ray, and a numba that we fit.
  - ~/venv/bin/pip install --no-compile "$HOME/netclust-dist[s3]" "ray[default]==2.61.0" "numba<0.69" "llvmlite<0.51"
  - ~/venv/bin/netclust compile nsbm  # Name the models that you will fit.
head_setup_commands:
  # The autoscaler needs boto3. Asked for together with s3fs, pip would try hundreds of versions.
  - ~/venv/bin/pip install "boto3==$(~/venv/bin/python -c 'import botocore; print(botocore.__version__)')"
worker_setup_commands: []

head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1
    --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
