namespace Flint.Host.Configuration;

/// <summary>The settings under one path, such as <c>flint.http</c>.</summary>
internal sealed class Section(SettingsReader reader, IReadOnlyList<string> path, Place at)
{
    public string Name => path[^1];

    public string Key => string.Join('.', path);

    public Place At => at;

    /// <summary>Whether the configuration has this section, even an empty one.</summary>
    public bool IsWritten => reader.Has(path);

    public Section this[string key] => new(reader, PathOf(key), at);

    public Setting? Find(string key) => reader.Take(PathOf(key));

    /// <summary>The value, or <paramref name="absent"/> if there is none or it is wrong. A wrong one is reported.</summary>
    public T Get<T>(string key, Func<Setting, T> read, T absent)
    {
        try
        {
            return Find(key) is { } setting ? read(setting) : absent;
        }
        catch (ConfigurationException mistake)
        {
            reader.Report(mistake);
            return absent;
        }
    }

    public T? Get<T>(string key, Func<Setting, T> read)
        where T : class => Get<T?>(key, read, null);

    /// <summary>As <see cref="Get{T}(string, Func{Setting, T})"/>, but an absent value is reported too.</summary>
    public T? Require<T>(string key, Func<Setting, T> read, string example)
        where T : class
    {
        if (Find(key) is null)
        {
            Report($"needs '{key}', such as {key} = {example}.");
        }

        return Get(key, read);
    }

    /// <summary>The sections whose names the user chooses, such as one for each job, in the order written.</summary>
    public IEnumerable<Section> Children()
    {
        reader.Know($"{Key}.NAME");
        return reader.Below(path)
            .GroupBy(setting => setting.Path[path.Count])
            .Select(child => new Section(reader, [.. path, child.Key], child.First().KeyAt));
    }

    /// <summary>Every value at any depth, with its path below this section. For keys that only others can check.</summary>
    public IReadOnlyList<(IReadOnlyList<string> Path, Setting Setting)> Entries()
    {
        reader.Know($"{Key}.NAME");
        return
        [
            .. reader.Below(path)
                .Select(setting => reader.Take(setting.Path))
                .OfType<Setting>()
                .Distinct()
                .Select(setting => ((IReadOnlyList<string>)[.. setting.Path.Skip(path.Count)], setting)),
        ];
    }

    public void Report(string reason) => reader.Report(new ConfigurationException(at, $"{Key} {reason}"));

    public void Report(Setting setting, string reason) => reader.Report(setting.Wrong(reason));

    public void Warn(Setting setting, string reason) => reader.Warn(setting, reason);

    private string[] PathOf(string key) => [.. path, .. key.Split('.')];
}
