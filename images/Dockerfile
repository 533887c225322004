# The three images, as targets. `npm run images` builds them.
# The base must be Debian 12 with Node 20.19 or later. It needs glibc, for onnxruntime.
ARG BASE=node:24-bookworm-slim

FROM ${BASE} AS all-modules
WORKDIR /opt/ais
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund

FROM all-modules AS compiled
COPY . .
RUN npm run build && rm -rf build/bench build/constructs build/imports build/index.* build/main.* build/.tsbuildinfo \
  && find build -name '*.d.ts' -delete && chmod 755 build/jobs/cli/main.js

# A package that is taken out of package.json goes with all that only it needs.
FROM all-modules AS job-modules
RUN npm pkg delete devDependencies peerDependencies dependencies.cdk8s-plus-27 \
  && npm prune --ignore-scripts --no-audit --no-fund \
  && find node_modules/onnxruntime-node/bin -mindepth 3 -maxdepth 3 ! -path "*/linux/$(node -p process.arch)" -exec rm -rf {} +

FROM job-modules AS api-modules
RUN for name in @duckdb/node-api @grpc/grpc-js @kubernetes/client-node apache-arrow h5wasm koffi ml-kmeans ml-matrix \
  netcdfjs onnxruntime-node papaparse protobufjs saxes tinypool yauzl; do npm pkg delete "dependencies.$name"; done \
  && npm prune --ignore-scripts --no-audit --no-fund

FROM ${BASE} AS build-tools
RUN apt-get update && apt-get install -y --no-install-recommends python3-venv maven openjdk-17-jre-headless

FROM build-tools AS lightgbm
RUN python3 -m venv /venv && /venv/bin/pip install --no-deps --target /lightgbm lightgbm==4.7.0

# The jars are baked in, because a pod with a read-only root cannot fetch any.
FROM build-tools AS spark
WORKDIR /src
COPY scripts/install.js scripts/
COPY scripts/spark scripts/spark
RUN echo '{"type": "module"}' > package.json && node scripts/spark/setup.js \
  && mkdir /opt/spark && cd .cache/spark/home && cp -rL bin jars python /opt/spark && rm -rf /src /root/.m2 /root/.cache

FROM ${BASE} AS runtime
RUN useradd --uid 10001 --user-group --home-dir /tmp --no-create-home ais \
  && ln -s /opt/ais/build/jobs/cli/main.js /usr/local/bin/ais
# A pod's /tmp is new each time, so a compile cache there would be written and never read.
ENV NODE_ENV=production HOME=/tmp NODE_DISABLE_COMPILE_CACHE=1
WORKDIR /tmp

FROM runtime AS ais-pm25-api
COPY --from=api-modules /opt/ais /opt/ais
COPY --from=compiled /opt/ais/build /opt/ais/build
ENV API_HOST=0.0.0.0
USER 10001:10001
EXPOSE 8080
ENTRYPOINT ["ais"]
CMD ["serve"]

# Both images of the jobs start from these layers, so a node holds them once. GDAL reads MAIAC's HDF4.
FROM runtime AS job-runtime
RUN apt-get update && apt-get install -y --no-install-recommends libgomp1 gdal-bin && rm -rf /var/lib/apt/lists/*
COPY --from=lightgbm /lightgbm/lightgbm/lib/lib_lightgbm.so /usr/lib/
COPY --from=job-modules /opt/ais /opt/ais

FROM job-runtime AS ais-ml-runtime
COPY --from=compiled /opt/ais/build /opt/ais/build
USER 10001:10001
ENTRYPOINT ["ais"]

FROM job-runtime AS ais-spark-runtime
RUN apt-get update && apt-get install -y --no-install-recommends openjdk-17-jre-headless python3 procps tini \
  && rm -rf /var/lib/apt/lists/*
COPY --from=spark /opt/spark /opt/spark
COPY jobs/spark/launcher.py /opt/ais/jobs/spark/
COPY --chmod=755 images/spark-entrypoint.sh /opt/ais/images/
COPY --from=compiled /opt/ais/build /opt/ais/build
ENV SPARK_HOME=/opt/spark
USER 10001:10001
ENTRYPOINT ["tini", "-g", "--", "/opt/ais/images/spark-entrypoint.sh"]
