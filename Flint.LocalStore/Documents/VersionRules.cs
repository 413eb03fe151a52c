using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Documents;

/// <summary>Whether a write may follow a document's newest revision, which is null if there is none to remember.</summary>
internal static class VersionRules
{
    /// <returns>The refusal, which is not thrown because a replayed bulk is made of little else.</returns>
    public static StoreException? Conflict(WriteOperation operation, string id, Revision? current) =>
        Reason(operation, current) is { } reason
            ? new StoreException(409, "version_conflict_engine_exception", $"[{id}]: version conflict, {reason}")
            : null;

    public static long NextVersion(WriteOperation operation, Revision? current) =>
        operation.Version ?? (current?.Version ?? 0) + 1;

    private static string? Reason(WriteOperation operation, Revision? current) => operation switch
    {
        { IfSequenceNumber: { } required } when current is not { IsTombstone: false } =>
            $"required seqNo [{required}], but no document was found",
        { IfSequenceNumber: { } required }
            when required != current!.SequenceNumber || operation.IfPrimaryTerm != WriteItem.PrimaryTerm =>
            $"required seqNo [{required}], primary term [{operation.IfPrimaryTerm}]. " +
            $"current document has seqNo [{current.SequenceNumber}] and primary term [{WriteItem.PrimaryTerm}]",
        { Kind: WriteKind.Create } when current is { IsTombstone: false } =>
            $"document already exists (current version [{current.Version}])",
        { VersionType: VersionType.External } when current?.Version >= operation.Version =>
            $"current version [{current.Version}] is higher or equal to the one provided [{operation.Version}]",
        { VersionType: VersionType.ExternalGte } when current?.Version > operation.Version =>
            $"current version [{current.Version}] is higher than the one provided [{operation.Version}]",
        _ => null,
    };
}
