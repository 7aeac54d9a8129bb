# Holds the very program that wrote this folder: the medium refuses workers of any other build.
FROM debian:12-slim
RUN apt-get update && apt-get install -y --no-install-recommends \
      libcaf-core0.17 \
      libelf1 \
      libexpat1 \
      libfmt9 \
      libgrpc++1.51 \
      libhdf5-103-1 \
      liblz4-1 \
      liblzf1 \
      libmosquitto1 \
      libprometheus-cpp-core1.0 \
      libprometheus-cpp-pull1.0 \
      libprotobuf32 \
      libsqlite3-0 \
      libssl3 \
      libxxhash0 \
      libyaml-cpp0.7 \
      libzip4 \
      zlib1g \
    && rm -rf /var/lib/apt/lists/*
COPY magpie /usr/local/bin/magpie
# A program that was built for another system or processor fails here, and not in every container.
RUN magpie --version
USER 65534:65534
CMD ["magpie", "--help"]
