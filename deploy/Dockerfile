# From the top of a checkout: docker build -f deploy/Dockerfile -t netclust-dist .
# Build it on the kind of CPU that it will run on. On another, each node compiles again.
FROM python:3.11-slim

# KubeRay's probes call wget.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md LICENSE /src/
COPY kernels /src/kernels
COPY netclust_dist /src/netclust_dist
COPY runner /src/runner
RUN pip install --no-cache-dir '/src[s3]' 'ray[default]==2.61.0' 'numba<0.69' 'llvmlite<0.51' && netclust compile

RUN useradd --create-home netclust
USER netclust
