FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish Flint.Host -c Release -o /opt/flint

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /opt/flint /opt/flint
COPY deploy/container.conf /etc/flint/container.conf
COPY deploy/ready /usr/local/bin/ready
RUN ln -s /opt/flint/flint /usr/local/bin/flint \
    && echo 'include "container.conf"' > /etc/flint/flint.conf \
    && install -d -o $APP_UID -g $APP_UID -m 700 /var/lib/flint \
    && install -d /data

# The base image's unprivileged user, by number, so that Kubernetes can tell that it is not root.
USER $APP_UID
WORKDIR /var/lib/flint
VOLUME /var/lib/flint
EXPOSE 8470
HEALTHCHECK --start-period=1m CMD ["bash", "/usr/local/bin/ready"]
ENTRYPOINT ["flint"]
CMD ["run", "--config", "/etc/flint/flint.conf"]
