# A KubeRay job. It needs the image of the Dockerfile beside it, and a service account that may use
# the bucket. It has not been run on Kubernetes. See docs/ray.md.
apiVersion: ray.io/v1
kind: RayJob
metadata: {name: netclust}
spec:
  entrypoint: netclust fit nsbm s3://bucket/edges.csv -o s3://bucket/run --chains 64
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"  # as in the image
    authOptions: {mode: token}
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams: {num-cpus: "0", disable-usage-stats: "true"}
      template:
        spec:
          serviceAccountName: netclust
          containers:
            - {name: head, image: YOUR_IMAGE, resources: {limits: {cpu: 2, memory: 8Gi}}}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            serviceAccountName: netclust
            containers:
              - {name: worker, image: YOUR_IMAGE, resources: {limits: {cpu: 8, memory: 16Gi}}}
