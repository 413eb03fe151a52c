using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Mappings;

/// <summary>Combines normalized mappings. The first of the two is changed and returned.</summary>
internal static class MappingMerge
{
    private static readonly string[] Updatable =
        ["ignore_above", "ignore_malformed", "coerce", "meta", "fields", "copy_to", "boost", "fielddata", "path"];

    /// <summary>Changes a mapping, where what was indexed must keep its meaning. <c>_meta</c> is replaced whole.</summary>
    public static JsonObject Update(JsonObject existing, JsonObject update)
    {
        if (update["_source"] is { } source && !JsonNode.DeepEquals(source, existing["_source"]))
        {
            throw CannotUpdate("_source", "_source");
        }

        return MergeObject("", existing, update, replacesFields: false);
    }

    /// <summary>Lays a later template, or the request that creates an index, over an earlier template.</summary>
    public static JsonObject Layer(JsonObject lower, JsonObject upper)
    {
        var meta = (lower["_meta"] as JsonObject)?.Copy();
        MergeObject("", lower, upper, replacesFields: true);
        if (meta is not null)
        {
            meta.Overlay(upper["_meta"].ToObjectOrEmpty("_meta"));
            lower["_meta"] = meta;
        }

        return lower;
    }

    public static void AddField(JsonObject properties, string name, JsonObject field) =>
        MergeField(name, properties, name, field, replacesFields: false);

    public static StoreException TypeConflict(string path, string from, string to) =>
        StoreException.IllegalArgument($"mapper [{path}] cannot be changed from type [{from}] to [{to}]");

    private static JsonObject MergeObject(string prefix, JsonObject target, JsonObject update, bool replacesFields)
    {
        var properties = MappingSyntax.Properties(target);
        foreach (var (key, value) in update.Where(entry => entry.Key != "properties"))
        {
            target[key] = value?.DeepClone();
        }

        foreach (var (name, field) in MappingSyntax.Properties(update))
        {
            MergeField(prefix + name, properties, name, field!.AsObject(), replacesFields);
        }

        MappingSyntax.SetProperties(target, properties);
        return target;
    }

    private static void MergeField(string path, JsonObject properties, string name, JsonObject update, bool replacesFields)
    {
        if (properties[name] is not JsonObject existing)
        {
            properties[name] = update.Copy();
        }
        else if (MappingSyntax.IsObject(existing) != MappingSyntax.IsObject(update))
        {
            throw StoreException.IllegalArgument($"can't merge a non object mapping [{path}] with an object mapping");
        }
        else if (MappingSyntax.IsObject(existing))
        {
            if (!replacesFields)
            {
                CheckObjectUpdate(path, existing, update);
            }

            MergeObject(path + ".", existing, update, replacesFields);
        }
        else
        {
            properties[name] = replacesFields ? update.Copy() : UpdateLeaf(path, existing, update);
        }
    }

    private static void CheckObjectUpdate(string path, JsonObject existing, JsonObject update)
    {
        if (update.Text("type") is { } type && type != (existing.Text("type") ?? "object"))
        {
            throw CannotUpdate(path, "type");
        }

        if (update.Flag("enabled") is { } enabled && enabled != (existing.Flag("enabled") ?? true))
        {
            throw CannotUpdate(path, "enabled");
        }
    }

    private static JsonObject UpdateLeaf(string path, JsonObject existing, JsonObject update)
    {
        if (existing.Text("type") != update.Text("type"))
        {
            throw TypeConflict(path, existing.Text("type")!, update.Text("type")!);
        }

        var fixedParameters = existing.Concat(update).Select(entry => entry.Key).Except(Updatable);
        if (fixedParameters.FirstOrDefault(key => !JsonNode.DeepEquals(existing[key], update[key])) is { } changed)
        {
            throw CannotUpdate(path, changed);
        }

        var subFields = MappingSyntax.Properties(existing, "fields");
        foreach (var (name, subField) in MappingSyntax.Properties(update, "fields"))
        {
            MergeField($"{path}.{name}", subFields, name, subField!.AsObject(), replacesFields: false);
        }

        var merged = update.Copy();
        MappingSyntax.SetProperties(merged, subFields, "fields");
        return merged;
    }

    private static StoreException CannotUpdate(string path, string parameter) =>
        StoreException.IllegalArgument($"Mapper for [{path}] exists already, and cannot change its parameter [{parameter}]");
}
