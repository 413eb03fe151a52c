namespace Flint.Host.Configuration;

/// <summary>
/// Hands out settings and collects mistakes, so that one run reports them all. It remembers which keys were asked for: a setting
/// that nobody asked for is unknown, and the nearest key that somebody did is the suggestion.
/// </summary>
internal sealed class SettingsReader
{
    private readonly List<Setting> _settings = [];
    private readonly HashSet<Setting> _used = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<string> _knownKeys = [];
    private readonly List<string> _errors = [];
    private readonly List<string> _warnings = [];

    public IReadOnlyList<string> Warnings => _warnings;

    public IReadOnlyCollection<string> KnownKeys => _knownKeys;

    /// <summary>Of several settings for one key, the last added counts.</summary>
    public void Add(Setting setting) => _settings.Add(setting);

    public Section Root(string name) => new(this, [name], new Place("The configuration"));

    public void Know(string key) => _knownKeys.Add(key);

    public void Warn(Setting setting, string reason) =>
        _warnings.Add($"{setting.KeyAt}: {setting.WrittenAs ?? setting.Key} {reason}");

    public void Report(ConfigurationException mistake) => _errors.Add(mistake.Message);

    /// <summary>The setting for a key, which thereby counts as known.</summary>
    public Setting? Take(IReadOnlyList<string> path)
    {
        var key = string.Join('.', path);
        Know(key);
        var matches = _settings.Where(setting => setting.Key == key && !setting.IsEmptySection).ToList();
        _used.UnionWith(matches);
        return matches.LastOrDefault();
    }

    public bool Has(IReadOnlyList<string> path) => _settings.Exists(setting => setting.IsUnder(path));

    /// <summary>Everything below a path, empty sections too, without counting it as known.</summary>
    public List<Setting> Below(IReadOnlyList<string> path) =>
        [.. _settings.Where(setting => setting.IsUnder(path) && setting.Path.Count > path.Count)];

    /// <summary>Throws if there was any mistake or unknown key.</summary>
    public void Finish()
    {
        foreach (var setting in _settings.Where(setting => !_used.Contains(setting) && !setting.IsEmptySection))
        {
            _errors.Add($"{setting.KeyAt}: {DescribeUnknown(setting.Key)}");
        }

        if (_errors.Count > 0)
        {
            throw new ConfigurationException(string.Join('\n', _errors.Distinct()));
        }
    }

    private string DescribeUnknown(string key)
    {
        if (_knownKeys.FirstOrDefault(known => known.StartsWith(key + ".", StringComparison.Ordinal)) is { } child)
        {
            return $"'{key}' is a section and takes no value. Did you mean '{child}'?";
        }

        // A key may lack its first steps, as when it was written outside its section.
        var nearest = _knownKeys.FirstOrDefault(known => known.EndsWith("." + key, StringComparison.Ordinal))
            ?? _knownKeys.MinBy(known => Math.Min(Distance(key, known), Distance("flint." + key, known) + 1));
        return $"Unknown key '{key}'. Did you mean '{nearest}'?";
    }

    /// <summary>How many characters must be added, removed or replaced.</summary>
    private static int Distance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var character in from)
        {
            var diagonal = row[0]++;
            for (var column = 1; column <= to.Length; column++)
            {
                var replaced = diagonal + (char.ToLowerInvariant(character) == char.ToLowerInvariant(to[column - 1]) ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(replaced, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        return row[^1];
    }
}
