using Microsoft.AspNetCore.Http;

namespace Flint.Host.Http;

/// <param name="path">The request's decoded segments.</param>
internal delegate Task RouteHandler(HttpContext context, string[] path, CancellationToken ct);

/// <param name="Template">As OpenAPI writes it: a name in braces stands for any one segment.</param>
internal sealed record Route(string Method, string Template, RouteHandler Handle)
{
    private readonly string[] _segments = Template.Split('/', StringSplitOptions.RemoveEmptyEntries);

    public static Route Get(string template, RouteHandler handle) => new(HttpMethods.Get, template, handle);

    public static Route Post(string template, RouteHandler handle) => new(HttpMethods.Post, template, handle);

    public bool Matches(string[] path) => path.Length == _segments.Length
        && _segments.Zip(path, (segment, given) => segment.StartsWith('{') || segment == given).All(fits => fits);
}
