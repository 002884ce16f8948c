# From the checkout: make image
ARG BASE=node:24-bookworm-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund --include=dev
COPY tsconfig.json ./
COPY scripts/bundle-libraries.js scripts/generate-codecs.js scripts/
COPY proto proto
COPY src src
RUN npm run build && npm ci --ignore-scripts --no-audit --no-fund --omit=dev

FROM ${BASE}
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json ./
COPY proto proto
COPY examples examples
RUN ln -s /app/dist/cli/main.js /usr/local/bin/ris-backhaul
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080 8443 4560 4561
ENTRYPOINT ["ris-backhaul"]
# With no --config, it reads the descriptor that the RIC's onboarder mounts.
CMD ["run", "--wait-for-bus"]
