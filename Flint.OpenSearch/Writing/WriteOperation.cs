namespace Flint.OpenSearch.Writing;

/// <summary>What is done with a document that has an id of its own.</summary>
public enum WriteOperation
{
    /// <summary>Adds it, or replaces the document with its id.</summary>
    Index,

    /// <summary>Adds it, and refuses it if its id is taken.</summary>
    Create,

    /// <summary>Merges it into the document with its id, and refuses it if there is none.</summary>
    Update,

    /// <summary>Merges it into the document with its id, or adds it.</summary>
    Upsert,

    /// <summary>Deletes the document with its id, if there is one.</summary>
    Delete,
}
