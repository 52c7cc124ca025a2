namespace Nocsi;

/// <summary>
/// One detection method with its scratch memory, used by one thread at a time. It is made for one constellation, block length and
/// number of users, allocates nothing per block, and gives a block the same answer whatever came before or beside it.
/// </summary>
internal interface IBlockWorker
{
    /// <summary>
    /// For each of these blocks, writes its rows of the result and calls <see cref="Batch.Finish"/>.
    /// The first block with a bad sample throws <see cref="InvalidInputException"/>.
    /// </summary>
    void Detect(Batch batch, int firstBlock, int count);
}
