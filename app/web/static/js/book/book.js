export function offerBook(){} export function resumeJob(){}
