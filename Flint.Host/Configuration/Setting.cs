namespace Flint.Host.Configuration;

/// <summary>A key with its final value: text, a list, or neither for an empty section.</summary>
internal sealed record Setting(IReadOnlyList<string> Path, Place KeyAt, Place ValueAt)
{
    public string? Text { get; init; }

    public IReadOnlyList<string>? Items { get; init; }

    /// <summary>Quoted text is never a number or a boolean when it becomes JSON.</summary>
    public bool Quoted { get; init; }

    /// <summary>The key as the user wrote it, if it was another system's name for this one.</summary>
    public string? WrittenAs { get; init; }

    public string Key => string.Join('.', Path);

    public bool IsEmptySection => Text is null && Items is null;

    public bool IsUnder(IReadOnlyList<string> prefix) =>
        Path.Count >= prefix.Count && Path.Take(prefix.Count).SequenceEqual(prefix);

    public ConfigurationException Wrong(string reason) => new(ValueAt, $"{WrittenAs ?? Key} {reason}");
}
