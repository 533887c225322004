# yaml-language-server: $schema=./ais.schema.json
# This deployment. Every key has a default: see docs/config.md.
locations:
  - id: hanoi
    name: Hanoi
    latitude: 21.0285
    longitude: 105.8542
    timezone: Asia/Ho_Chi_Minh
    bounds: { west: 105.25, east: 106.1, south: 20.55, north: 21.4 }
    region: { west: 95, east: 115, south: 5, north: 35 }

features:
  version: pm25_v3

# On a laptop the tables lie in ./warehouse. The pods use an HDFS outside the cluster.
kubernetes:
  storage:
    warehouse: hdfs://host.docker.internal:9000/warehouse/iceberg
    hdfs_namenode: hdfs://host.docker.internal:9000
    hdfs_webhdfs: http://host.docker.internal:9870/webhdfs/v1
    hdfs_user: ais

spark:
  conf:
    # Pods cannot reach a DataNode under its address inside Docker.
    spark.hadoop.dfs.client.use.datanode.hostname: true
