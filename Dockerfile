# The base needs node, npm and a shell.
ARG BASE_IMAGE=node:24-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts
COPY . .
RUN npm run build

FROM ${BASE_IMAGE} AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts

FROM ${BASE_IMAGE}
LABEL org.opencontainers.image.title="polywire" org.opencontainers.image.licenses="MIT"
ENV NODE_ENV=production POLYWIRE_HOST=0.0.0.0
WORKDIR /app
COPY package.json LICENSE deploy/healthcheck.js ./
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
# A number, so that Kubernetes can verify runAsNonRoot. The files stay root's.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["node", "/app/healthcheck.js"]
# No shell and no npm in between, so that SIGTERM reaches the server.
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["serve"]
