namespace Flint.LocalStore.Http;

/// <summary>Finds a request's handler, and refuses the parameters that the handler would not look at.</summary>
internal sealed class Router
{
    // One node applies every change before it answers, so there is never anything to wait for.
    private static readonly string[] CommonParameters =
    [
        "pretty", "human", "error_trace", "filter_path", "local", "timeout", "master_timeout", "cluster_manager_timeout",
        "wait_for_active_shards",
    ];

    private readonly List<Route> _routes = [];

    /// <param name="methods">Separated by spaces.</param>
    /// <param name="paths">Separated by spaces. A segment in braces is a variable.</param>
    /// <param name="handler">Answers the request.</param>
    /// <param name="parameters">Those that the query string may have.</param>
    public void Map(string methods, string paths, Func<StoreRequest, Reply> handler, params string[] parameters)
    {
        foreach (var path in paths.Split(' '))
        {
            var segments = path.Split('/', StringSplitOptions.RemoveEmptyEntries);
            _routes.Add(new Route(methods.Split(' '), segments, handler, parameters));
        }
    }

    public Reply Dispatch(StoreRequest request)
    {
        var route = _routes.Where(candidate => candidate.Accepts(request)).MinBy(candidate => candidate.Variables)
            ?? throw StoreException.Unsupported($"[{request.Method} {request.Path}]");
        if (request.ParameterNames.Except(CommonParameters).Except(route.Parameters).FirstOrDefault() is { } unknown)
        {
            throw StoreException.IllegalArgument(
                $"request [{request.Path}] contains a parameter that is unrecognized, " +
                $"or that the embedded store does not implement: [{unknown}]");
        }

        foreach (var (pattern, value) in route.Segments.Zip(request.Segments).Where(pair => IsVariable(pair.First)))
        {
            request.BindVariable(pattern[1..^1], value);
        }

        return route.Handler(request);
    }

    private static bool IsVariable(string segment) => segment[0] == '{';

    private sealed record Route(string[] Methods, string[] Segments, Func<StoreRequest, Reply> Handler, string[] Parameters)
    {
        public int Variables { get; } = Segments.Count(IsVariable);

        public bool Accepts(StoreRequest request) =>
            Segments.Length == request.Segments.Length
            && Methods.Contains(request.Method)
            && Segments.Zip(request.Segments).All(pair => IsVariable(pair.First) || pair.First == pair.Second);
    }
}
