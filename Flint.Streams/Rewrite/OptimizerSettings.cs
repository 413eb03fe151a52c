using Flint.Sql.Errors;

namespace Flint.Streams.Rewrite;

/// <summary>Flint's switches for the use of indexes. A session's SET overrides the configuration.</summary>
internal sealed record OptimizerSettings(bool Enabled, bool CoveringEnabled)
{
    public const string EnabledKey = "spark.flint.optimizer.enabled";
    public const string CoveringKey = "spark.flint.optimizer.covering.enabled";

    public static OptimizerSettings Of(FlintOptions options, IReadOnlyDictionary<string, string> session) => new(
        session.TryGetValue(EnabledKey, out var enabled) ? bool.Parse(enabled) : options.OptimizerEnabled,
        session.TryGetValue(CoveringKey, out var covering) ? bool.Parse(covering) : options.CoveringOptimizerEnabled);

    /// <summary>Whether SET names one of the switches.</summary>
    /// <exception cref="FlintException">It does, and the value is neither true nor false.</exception>
    public static bool Accepts(string key, string value) => key is EnabledKey or CoveringKey && (bool.TryParse(value, out _)
        ? true
        : throw new FlintException(ErrorKind.Invalid, "INVALID_CONF_VALUE", $"{key} takes true or false, not '{value}'."));
}
