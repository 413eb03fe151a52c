namespace Flint.Host.Configuration.Hocon;

/// <summary>
/// Applies assignments in order and fills in substitutions. A substitution means the key's final value, so the assignments are
/// applied again, reading the results of the pass before, until nothing changes.
/// </summary>
internal sealed class HoconResolver(IReadOnlyList<Setting> previous, Func<string, string?> environment)
{
    private const int MaxPasses = 16;

    private readonly List<Setting> _settings = [];
    private SubstitutionPiece? _undefined;

    public static IReadOnlyList<Setting> Resolve(IReadOnlyList<Assignment> assignments, Func<string, string?> environment)
    {
        IReadOnlyList<Setting> settings = [];
        for (var pass = 1; ; pass++)
        {
            var resolver = new HoconResolver(settings, environment);
            foreach (var assignment in assignments)
            {
                resolver.Apply(assignment);
            }

            var before = settings.Select(Fingerprint).ToHashSet();
            var changed = resolver._settings.FirstOrDefault(setting => !before.Contains(Fingerprint(setting)));
            settings = resolver._settings;
            if (changed is null)
            {
                return resolver._undefined is { } undefined
                    ? throw new ConfigurationException(undefined.At,
                        $"'{string.Join('.', undefined.Path)}' has no value, as a key or as an environment variable.")
                    : settings;
            }

            if (pass == MaxPasses)
            {
                throw changed.Wrong("is defined in terms of itself.");
            }
        }
    }

    private static string Fingerprint(Setting setting) =>
        $"{setting.Key}\0{setting.Text}\0{string.Join('\0', setting.Items ?? [])}";

    private void Apply(Assignment assignment)
    {
        var target = new Setting(assignment.Path, assignment.KeyAt, assignment.ValueAt);
        if (assignment.Value is [])
        {
            if (!_settings.Any(setting => setting.Path.SequenceEqual(target.Path)))
            {
                _settings.Add(target);
            }
        }
        else if (assignment.Value is [TextPiece { Text: "null", Quoted: false }])
        {
            _settings.RemoveAll(setting => setting.IsUnder(target.Path));
        }
        else if (assignment.Value is [SubstitutionPiece section] && Children(section, target) is { Count: > 0 } children)
        {
            children.ForEach(child => Set(child with { Path = [.. target.Path, .. child.Path.Skip(section.Path.Count)] }));
        }
        else if (Join(assignment.Value, target) is { } setting)
        {
            Set(setting);
        }
    }

    private void Set(Setting setting)
    {
        _settings.RemoveAll(other => other.Path.SequenceEqual(setting.Path));
        _settings.Add(setting);
    }

    /// <summary>Null if the value consists of optional substitutions that are not set.</summary>
    private Setting? Join(IReadOnlyList<ValuePiece> pieces, Setting target)
    {
        var values = pieces.Select(piece => piece switch
        {
            TextPiece text => target with { Text = text.Text, Quoted = text.Quoted },
            ListPiece list => target with { Items = [.. list.Items.SelectMany(item => ItemsOf(Join(item, target)))] },
            _ => Find((SubstitutionPiece)piece, target),
        }).OfType<Setting>().ToList();

        if (values.All(value => value.Items is null))
        {
            var joined = string.Concat(values.Select(value => value.Text));
            return values.Count == 0 ? null : target with { Text = joined, Quoted = values is not [{ Quoted: false }] };
        }

        return values.All(value => string.IsNullOrWhiteSpace(value.Text))
            ? target with { Items = [.. values.SelectMany(value => value.Items ?? [])] }
            : throw target.Wrong("joins a list and text. Put the text in the list.");
    }

    private static IReadOnlyList<string> ItemsOf(Setting? value) => value is null ? [] : value.Items ?? [value.Text!];

    private Setting? Find(SubstitutionPiece substitution, Setting target)
    {
        var found = Scope(substitution, target).LastOrDefault(setting => setting.Path.SequenceEqual(substitution.Path));
        if (found is { IsEmptySection: false })
        {
            return found;
        }

        if (environment(string.Join('.', substitution.Path)) is { } variable)
        {
            return target with { Text = variable, Quoted = true };
        }

        _undefined ??= substitution.Optional ? null : substitution;
        return null;
    }

    private List<Setting> Children(SubstitutionPiece section, Setting target) =>
        [.. Scope(section, target).Where(setting => setting.IsUnder(section.Path) && setting.Path.Count > section.Path.Count)];

    // A key that names itself means its value so far.
    private IReadOnlyList<Setting> Scope(SubstitutionPiece substitution, Setting target) =>
        target.IsUnder(substitution.Path) ? _settings : previous;
}
